/** Starting processes, and system calls. With no binfmt_misc, a guest of QEMU's can start a MIPS program only by naming QEMU. */
import { SPEED, type Benchmark, type Group } from '../benchmark.js';
import { forLinux } from '../build.js';
import { mipsbox, wholeProcess } from '../process.js';

const PROCESSES: Group = { title: 'Processes under `qemu-user`', peer: 'qemu-user', figure: SPEED };
const CALLS: Group = { title: 'Nothing but system calls under `qemu-user`', peer: 'qemu-user', figure: SPEED };

export const processes: Benchmark[] = [
  {
    rows: [{ name: 'qemu-user/fork-exec', group: PROCESSES }],
    pairs: 1,
    prepare() {
      const program = forLinux('fork-exec');
      return {
        ours: wholeProcess(mipsbox('qemu-user', program, program)),
        peer: wholeProcess(['qemu-mipsel', program, 'qemu-mipsel', program]),
      };
    },
  },
  {
    rows: [{ name: 'qemu-user/calls', group: CALLS }],
    pairs: 3,
    prepare() {
      const program = forLinux('calls');
      return { ours: wholeProcess(mipsbox('qemu-user', program)), peer: wholeProcess(['qemu-mipsel', program]) };
    },
  },
];
