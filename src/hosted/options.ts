import type { MachineOptions } from '../machine/machine.js';
import type { StreamKinds } from './linux/files/streams.js';
import type { Outside } from './linux/outside.js';
import type { Sandbox } from './sandbox.js';

/** What a program with no kernel is given. An environment ignores what it has no use for. */
export interface HostedOptions extends Pick<MachineOptions, 'clock' | 'engine'> {
  /** The program's name, and then its arguments. */
  argv: readonly string[];
  /** The program's absolute path, as /proc/self/exe gives it. */
  path: string;
  env?: Readonly<Record<string, string>>;
  sandbox: Sandbox;
  /** The label that the user asked to start at. */
  entry?: string;
  /** The most bytes that it may map. Default: all its address space. */
  memory?: number;
  smallMemory?: boolean;
  stackSize?: number;
  kernelRelease?: string;
  /** 1 for only the system calls that the first release had. */
  linuxCalls?: number;
  /** Given this, a Linux program has the host as its user does, in place of the sandbox. */
  outside?: Outside;
  /** Default: three pipes. */
  streams?: StreamKinds;
  windowSize?: () => { rows: number; columns: number };
}
