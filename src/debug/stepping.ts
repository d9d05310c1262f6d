// Steps over and out of calls, and back by lines. They count calls and returns, so they need no frames and suit any ISA.
import { disassemble } from '../engine/disassembler.js';
import type { CodeLine } from '../machine/symbols.js';
import type { Halt, RunControl } from './control.js';
import { returnAddressOf } from './source/stepping.js';

const RETURN = /^(jr(\.hb)? \$?(ra|r31)|retl?)$/;

/** Runs until the guest is no more than `goal` calls deeper than it is now. */
function runToDepth(control: RunControl, goal: number): Promise<Halt> {
  const { cpu } = control.system;
  const changes = new Map<number, number>();
  const changeOf = (word: number): number => {
    if (!changes.has(word)) {
      const isCall = returnAddressOf(cpu, 0, word) !== undefined;
      changes.set(word, isCall ? 1 : RETURN.test(disassemble(cpu.isa, word, 0)) ? -1 : 0);
    }
    return changes.get(word)!;
  };
  let depth = 0;
  const chosen = cpu.cpus?.current;
  const detach = cpu.engine.observeInstructions((pc, word, faulted) => {
    if (cpu.cpus?.current !== chosen) return;
    const isTaken = cpu.inDelaySlot ? cpu.npc !== pc + 8 : cpu.pc !== pc + 4;
    if (isTaken && !faulted) depth += changeOf(word);
    if (!cpu.inDelaySlot && depth <= goal) void control.pause();
  });
  return control.resume().finally(detach);
}

/** One instruction, but a call runs to its end. */
export function stepOver(control: RunControl): Promise<Halt> {
  const { cpu } = control.system;
  return returnAddressOf(cpu, cpu.pc) === undefined ? control.step() : runToDepth(control, 0);
}

export const stepOut = (control: RunControl): Promise<Halt> => runToDepth(control, -1);

/** Goes back to where a line last began. As when stepping forwards, code that has no lines is passed over. */
export function stepLineBack(control: RunControl): Promise<Halt> {
  const { cpu, machine } = control.system;
  const chosen = cpu.cpus?.current;
  return control.stepBackTo(() => {
    // The first line of a stretch may have begun before it, unless the stretch starts with the program.
    let last: Partial<CodeLine> | undefined = cpu.instructions === 0 ? {} : undefined;
    return () => {
      const here = cpu.cpus?.current === chosen && !cpu.inDelaySlot && machine.symbols.lineOf(cpu.pc);
      if (!here) return false;
      const begins = last !== undefined && (here.line !== last.line || here.path !== last.path);
      last = here;
      return begins;
    };
  });
}
