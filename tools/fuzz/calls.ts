// Host calls with random arguments, by a guest that has one scratch folder and must not get out of it.
import assert from 'node:assert';
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { trace } from '../../src/debug/trace.js';
import { callName } from '../../src/hosted/linux/call-names.js';
import { CALLS } from '../../src/hosted/linux/calls/index.js';
import { isaOfDialect } from '../../src/isa/index.js';
import { guestPath } from '../../src/node/sandbox.js';
import {
  ignore,
  LINUXES,
  MACHINES,
  namesOf,
  platformNamed,
  SIMULATORS,
  startWords,
  writeWords,
  type Platform,
} from './guests.js';
import { choice, chosen, inScratch, target, upTo, word, type Target } from './target.js';

const SYSCALL = 0x0000_000c;
const SDBBP_1 = 0x7000_007f;
const DLX_TRAP = 0x4400_0000;

const NAMES = ['', 'file', 'new', 'folder', 'folder/new', 'link', 'loop', '../outside', 'exit', 'x'.repeat(300)];
const OTHER_TEXTS = ['new', 'file', '', '%d %s %c %999999999f %.*s %', '%5.2f %x %g\n'];
const SLOT_BYTES = 512;
const OUTSIDE = 'not for the guest';

const argument = fc.oneof(
  fc.record({ kind: fc.constant('number'), value: fc.nat(8) }),
  fc.record({ kind: fc.constant('number'), value: word }),
  fc.record({ kind: fc.constantFrom('text', 'words', 'words', 'result', 'page'), value: choice }),
);

interface Call {
  number: number;
  args: { kind: string; value: number }[];
}

interface Convention {
  /** The calls' numbers. */
  numbers: number[];
  /** Sets up one call. `block` is guest memory that holds the arguments too. Returns the instruction that makes it. */
  prepare(set: (register: string, value: number) => void, number: number, args: number[], block: number): number;
  result: string;
}

const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, n) => first + n);

/** The arguments after the fourth are found above the stack pointer. */
const o32 = (numbers: number[], numberIn: string, instruction: number): Convention => ({
  numbers,
  result: 'v0',
  prepare(set, number, args, block) {
    args.slice(0, 4).forEach((value, n) => set(`a${n}`, value));
    set('sp', block);
    set(numberIn, number);
    if (instruction === SDBBP_1) set('v0', 1);
    return instruction;
  },
});

const dlx = (numbers: number[], argumentsAt: string): Convention => ({
  numbers,
  result: 'r1',
  prepare(set, number, _args, block) {
    set(argumentsAt, block);
    return DLX_TRAP | number;
  },
});

const DLXOS_TRAPS = [0x2001, 0x2002, ...range(0x2010, 6), 0x2020, 0x2021, 0x2f00];

const linuxNumbers = range(4000, 470).filter((number) => number % 50 === 0 || (callName(number) ?? '') in CALLS);

const linuxOpen = (file: string, flags: number): Call => ({
  number: 4005,
  args: [
    { kind: 'text', value: NAMES.indexOf(file) },
    { kind: 'number', value: flags },
  ],
});

/** A file, a folder and a pipe, so that small numbers are descriptors of every kind. */
const LINUX_OPENING = [linuxOpen('file', 2), linuxOpen('folder', 0), { number: 4042, args: [] }];

function randomCalls(
  name: string,
  platforms: readonly Platform[],
  convention: Convention,
  opening: Call[] = [],
): Target {
  const call = fc.record({
    number: fc.noBias(fc.constantFrom(...convention.numbers)),
    args: fc.array(argument, { minLength: 7, maxLength: 7 }),
  });
  return target(
    name,
    () => fc.record({ on: fc.constantFrom(...namesOf(platforms)), words: upTo(64, word), calls: upTo(300, call) }),
    ({ on, words, calls }) =>
      inScratch((scratch) => {
        const folder = furnish(scratch);
        const platform = platformNamed(on);
        const system = startWords(platform, [0, 0, 0, 0], { dirs: [folder] });
        const { machine, cpu } = system;
        trace(system, ['syscalls'], ignore);
        machine.console.type(Buffer.from('12\n3.5\nsome text\n'));
        machine.console.endInput();
        const registers = new Map(cpu.registers().map((register) => [register.name, register]));
        const set = (register: string, value: number): void => registers.get(register)!.set(value);
        const texts = [...NAMES.map((file) => `${guestPath(folder)}/${file}`), ...OTHER_TEXTS];
        const area = (registers.get('sp')?.get() || platform.address + 0x1_0000) - 0x4000;
        const textAt = (n: number): number => area + 0x1000 + SLOT_BYTES * (n % texts.length);
        const results = [0];
        for (const { number, args } of [...opening, ...calls]) {
          texts.forEach((text, n) => cpu.writeVirtual(textAt(n), Buffer.from(`${text}\0`)));
          writeWords(
            system,
            area + 0x100,
            words.map((value, n) => (n % 5 === 4 ? textAt(value) : value)),
          );
          const values = args.map(({ kind, value }) => {
            if (kind === 'text') return textAt(value);
            if (kind === 'words') return area + 0x100 + 4 * (value % words.length);
            if (kind === 'page') return (area & ~0xfff) - 0x1000 * (value % 8);
            return kind === 'result' ? chosen(results, value) : value;
          });
          writeWords(system, area, values);
          writeWords(system, platform.address, [convention.prepare(set, number, values, area)]);
          cpu.jump(platform.address);
          let { reason } = machine.run(1);
          if (reason === 'limit' && cpu.waiting) ({ reason } = machine.run(1));
          results.push(registers.get(convention.result)!.get());
          if (reason !== 'limit' || cpu.waiting) machine.reset();
        }
        machine.close();
        assert.deepStrictEqual(fs.readdirSync(scratch).sort(), ['inside', 'outside']);
        assert.strictEqual(fs.readFileSync(join(scratch, 'outside'), 'utf8'), OUTSIDE);
      }),
  );
}

/** Returns the folder that the guest gets. */
function furnish(scratch: string): string {
  const inside = join(scratch, 'inside');
  fs.mkdirSync(join(inside, 'folder'), { recursive: true });
  fs.writeFileSync(join(inside, 'file'), 'some text\n'.repeat(1000));
  fs.writeFileSync(join(scratch, 'outside'), OUTSIDE);
  // On Windows, only administrators make links.
  if (process.platform !== 'win32') {
    for (const [link, to] of Object.entries({ link: 'file', loop: 'loop', exit: '../outside' })) {
      fs.symlinkSync(to, join(inside, link));
    }
  }
  return inside;
}

const isMips = ({ dialect }: Platform): boolean => dialect === 'spim' || dialect === 'mars';

export const CALL_TARGETS = [
  randomCalls('linux-calls', LINUXES, o32(linuxNumbers, 'v0', SYSCALL), LINUX_OPENING),
  randomCalls('spim-calls', SIMULATORS.filter(isMips), o32(range(0, 62), 'v0', SYSCALL)),
  randomCalls(
    'dlx-calls',
    SIMULATORS.filter((platform) => isaOfDialect(platform.dialect).name === 'dlx'),
    dlx(range(0, 8), 'r14'),
  ),
  randomCalls(
    'dlxos-calls',
    MACHINES.filter(({ name }) => name.startsWith('dlxos')),
    dlx(DLXOS_TRAPS, 'r29'),
  ),
  randomCalls('semihosting', MACHINES.filter(isMips), o32(range(0, 26), 't9', SDBBP_1)),
];
