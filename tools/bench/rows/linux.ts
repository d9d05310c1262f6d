/** Debian's kernel: booting it, and work under it. */
import { netboot } from '../../lib/debian.js';
import { cost, SPEED, type Benchmark, type Group, type Sample } from '../benchmark.js';
import { bootCommands, repeat, smallInitrd, timeScript, waitForShell } from '../linux-guest.js';
import { session, type Process } from '../process.js';

const peer = 'qemu-system';
const BOOT: Group = { title: "Debian's kernel and initrd, to the shell", peer, figure: SPEED };
const KERNEL_WORK: Group = { title: 'Processes and paging under Linux', peer, figure: SPEED };
const USER_WORK: Group = { title: 'Programs under Linux', peer, figure: SPEED };
const IDLE: Group = { title: 'Share of a core while Linux sleeps', peer, figure: cost('%') };

const LIBC = '/lib/libc.so.6';

/** These share one boot. */
const SCRIPTS = [
  { name: 'linux/fork-exec', group: KERNEL_WORK, script: repeat(300, '/bin/true') },
  { name: 'linux/working-set', group: KERNEL_WORK, script: 'scatter' },
  { name: 'linux/gzip', group: USER_WORK, script: `cat ${LIBC} ${LIBC} | gzip | gzip -d | sha256sum` },
  { name: 'linux/sha256sum', group: USER_WORK, script: `sha256sum ${`${LIBC} `.repeat(40)}` },
  { name: 'linux/shell-loop', group: USER_WORK, script: `s=0; ${repeat(6000, 's=$((s + i % 7))')} && echo $s` },
];

function onBoth(initrd: () => string, drive: (linux: Process) => Promise<Sample[]>): Benchmark['prepare'] {
  return () => {
    const commands = bootCommands(initrd());
    return { ours: session(commands.ours, drive), peer: session(commands.peer, drive) };
  };
}

async function timeBoot(linux: Process): Promise<Sample[]> {
  await waitForShell(linux);
  const seconds = linux.seconds;
  const { output } = await timeScript(linux, 'sha256sum /bin/busybox');
  return [linux.sample(seconds, output)];
}

async function timeScripts(linux: Process): Promise<Sample[]> {
  await waitForShell(linux);
  const samples = [];
  for (const { script } of SCRIPTS) samples.push(await timeScript(linux, script));
  return samples;
}

/** The kernel has work left over from booting, and then the JIT gradually compiles what each tick runs. */
const SLEEPS = [
  { name: 'linux/sleep', group: IDLE, after: 1, seconds: 3 },
  { name: 'linux/sleep-later', group: IDLE, after: 20, seconds: 8 },
];

async function watchSleep(linux: Process): Promise<Sample[]> {
  await waitForShell(linux);
  const samples = [];
  for (const { after, seconds } of SLEEPS) {
    await timeScript(linux, `sleep ${after}`);
    const [slept, percent] = await Promise.all([timeScript(linux, `sleep ${seconds}`), linux.cpuPercentOver(seconds)]);
    if (Math.abs(slept.value - seconds) > 0.5) throw new Error(`sleep ${seconds} took ${slept.value.toFixed(2)} s.`);
    samples.push(linux.sample(percent));
  }
  return samples;
}

// The kernel waits for two ticks of the calendar clock, so a boot's time varies by a second on either side.
export const linux: Benchmark[] = [
  { rows: [{ name: 'linux/boot', group: BOOT }], pairs: 4, prepare: onBoth(() => netboot().initrd, timeBoot) },
  { rows: SCRIPTS, pairs: 2, prepare: onBoth(smallInitrd, timeScripts) },
  { rows: SLEEPS, pairs: 1, prepare: onBoth(smallInitrd, watchSleep) },
];
