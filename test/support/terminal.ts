import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Runs a line of sh on a pseudo-terminal, and types each reply once its prompt has come. Returns the screen. */
export async function onTerminal(command: string, dialogue: [prompt: RegExp | string, reply: string][], cwd?: string) {
  // `script` would take the user's own shell, and shells differ in what Ctrl-C does to them.
  const env = { ...process.env, SHELL: '/bin/sh' };
  const child = spawn('script', ['--quiet', '--command', command, '/dev/null'], { cwd, env, timeout: 100_000 });
  let [screen, read, step] = ['', 0, 0];
  child.stdout.on('data', (data) => {
    screen += data;
    if (step === dialogue.length) return;
    const [prompt, reply] = dialogue[step];
    if (!(typeof prompt === 'string' ? screen.includes(prompt, read) : prompt.test(screen.slice(read)))) return;
    read = screen.length;
    step++;
    child.stdin.write(reply);
  });
  await once(child, 'close');
  return screen;
}
