// Who a guest is. In a sandbox none of it comes from the host, so that a run is the same anywhere.

export const PROCESS_ID = 100;

/** The parent of the first process, and of every orphan. */
export const PARENT_ID = 1;

/** Also its group, and the owner of every file that it sees. */
export const USER_ID = 1000;

/** `struct utsname`. */
export const SYSTEM_NAMES = ['Linux', 'mipsbox', '6.1.0', '#1', 'mips', '(none)'];

/** The unit of `times`. */
export const TICKS_PER_SECOND = 100;

export type Ids = readonly [real: number, effective: number, saved: number];

/** They are replaced, never changed. */
export interface Credentials {
  user: Ids;
  group: Ids;
  groups: readonly number[];
  /** Whom files are used as, if `setfsuid` or `setfsgid` has made that other than the effective ids. */
  files?: Owner;
}

export type Owner = readonly [user: number, group: number];

export const realIds = ({ user, group }: Credentials): Owner => [user[0], group[0]];
export const effectiveIds = ({ user, group }: Credentials): Owner => [user[1], group[1]];
export const fileIds = (credentials: Credentials): Owner => credentials.files ?? effectiveIds(credentials);

/** Whether the bits of a mode give all that is `wanted`, as bits of `May`. Root has everything. */
export function isAllowed(
  credentials: Credentials,
  owner: Owner,
  mode: number,
  wanted: number,
  [user, group] = effectiveIds(credentials),
): boolean {
  const shift = user === owner[0] ? 6 : group === owner[1] || credentials.groups.includes(owner[1]) ? 3 : 0;
  return user === 0 || !(wanted & ~(mode >> shift));
}

export const USUAL_CREDENTIALS: Credentials = {
  user: [USER_ID, USER_ID, USER_ID],
  group: [USER_ID, USER_ID, USER_ID],
  groups: [],
};

/** Linux's usual pid_max. */
const ID_COUNT = 0x8000;

/**
 * The numbers that new processes and threads take in turn. Beside the host's own, they lie above any that Linux gives
 * out, in a range of each emulator's own, since programs put them in the names of files. A CPU clock's id has room for
 * 28 bits of one.
 */
export function idRange(hostPid: number | undefined): [first: number, end: number] {
  if (hostPid === undefined) return [PROCESS_ID + 1, ID_COUNT];
  const first = 2 ** 22 + (hostPid % 8000) * ID_COUNT;
  return [first, first + ID_COUNT];
}

/** CAP_CHECKPOINT_RESTORE. */
export const LAST_CAPABILITY = 40;
