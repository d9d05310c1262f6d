/** The numbers of the resource limits that have an effect here. MIPS orders them in its own way. */
// prettier-ignore
export const Resource = {
  time: 0, fileSize: 1, stack: 3, core: 4, files: 5, addresses: 6, processes: 8, locked: 9, signals: 11,
} as const;

const RESOURCE_COUNT = 16;

/** The most signals that can be pending. */
export const MAX_QUEUED = 4096;

/** The hard limit on open files. */
export const MAX_DESCRIPTORS = 4096;

// These are for all processes together.
export const MAX_DESCRIPTIONS = 8192;
export const MAX_PROCESSES = 1024;
export const MAX_THREADS = 4096;
export const MAX_HOST_PROGRAMS = 128;

export const USUAL_STACK = 8 << 20;

export type Limit = [soft: number, hard: number];

export function usualLimits(stack?: number, inherited: Readonly<Record<number, Limit>> = {}): Limit[] {
  const limits = Array.from({ length: RESOURCE_COUNT }, (): Limit => [Infinity, Infinity]);
  limits[Resource.stack] = [USUAL_STACK, Infinity];
  limits[Resource.core] = [0, Infinity];
  limits[Resource.files] = [1024, MAX_DESCRIPTORS];
  limits[Resource.processes] = [MAX_PROCESSES, MAX_PROCESSES];
  limits[Resource.signals] = [MAX_QUEUED, MAX_QUEUED];
  Object.assign(limits, inherited);
  if (stack !== undefined) limits[Resource.stack] = [stack, Math.max(stack, limits[Resource.stack][1])];
  return limits;
}
