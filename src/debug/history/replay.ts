import type { Run } from '../../machine/drive.js';
import type { Stop } from '../../machine/stop.js';
import type { RunControl } from '../control.js';
import { diverged, type InputEvent, type InputLog, type Phase } from './inputs.js';

/** Where a recorded run stopped. */
export interface Ending {
  instructions: number;
  phase: Phase;
  pc: number;
  /** As in a `Moment`. */
  time?: number;
  /** Whether the guest ended it. */
  exited?: boolean;
}

const FINISHED: Stop = {
  reason: 'exit',
  status: 0,
  message: 'reached the end of the recording',
  isEndOfRecording: true,
};

/** Has a machine take its input from a recording, and go no further than that went. */
export function replay(control: RunControl, inputs: InputLog, events: InputEvent[], ending?: Ending): void {
  const { cpu, machine } = control.system;
  control.readOnly = 'a replay cannot be changed; save a snapshot, and restore that';
  inputs.replay(events, ending);
  if (!ending) return;

  /** All its instructions have run, but the machine may have gone on: to sleep, into an interrupt, or to its end. */
  const finish: (run: Run) => ReturnType<Run> = (run) => {
    inputs.deliver();
    if (!inputs.isSpent || ending.phase !== 'fresh') {
      cpu.engine.stoppedAt = undefined;
      // A program that returns from `main` ends at a fetch that is not counted, and that a breakpoint would prevent.
      const remove = ending.exited ? undefined : cpu.engine.addBreakpoint(ending.pc);
      const result = run(1);
      remove?.();
      if (cpu.instructions > ending.instructions) throw diverged(ending.instructions);
      if (result.reason !== 'idle' && result.reason !== 'breakpoint') return result;
    }
    if (machine.processor.pc !== ending.pc) throw diverged(ending.instructions);
    return FINISHED;
  };
  const { bound } = control;
  control.bound = (run) =>
    bound((count) => {
      const left = ending.instructions - cpu.instructions;
      if (left <= 0) return finish(run);
      const result = run(Math.min(count, left));
      if (result.reason === 'idle' && cpu.instructions < ending.instructions) throw diverged(cpu.instructions);
      return result;
    });
}
