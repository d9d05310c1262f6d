/** The errors that a host call can give, with their numbers in Linux on MIPS. Those up to 34 are the same everywhere. */
// prettier-ignore
export const ERRNO = {
  EPERM: 1, ENOENT: 2, ESRCH: 3, EINTR: 4, EIO: 5, ENXIO: 6, E2BIG: 7, ENOEXEC: 8, EBADF: 9, ECHILD: 10, EAGAIN: 11,
  ENOMEM: 12, EACCES: 13, EFAULT: 14, EBUSY: 16, EEXIST: 17, EXDEV: 18, ENODEV: 19, ENOTDIR: 20, EISDIR: 21,
  EINVAL: 22, ENFILE: 23, EMFILE: 24, ENOTTY: 25, ETXTBSY: 26, EFBIG: 27, ENOSPC: 28, ESPIPE: 29, EROFS: 30,
  EMLINK: 31, EPIPE: 32, EDOM: 33, ERANGE: 34, ENOMSG: 35, EIDRM: 36, EDEADLK: 45, ENOLCK: 46, ENAMETOOLONG: 78,
  EOVERFLOW: 79, ELIBBAD: 84, EILSEQ: 88, ENOSYS: 89, ELOOP: 90, ENOTEMPTY: 93, ENOTSOCK: 95, EDESTADDRREQ: 96,
  EMSGSIZE: 97, EPROTOTYPE: 98, ENOPROTOOPT: 99, EPROTONOSUPPORT: 120, ESOCKTNOSUPPORT: 121, EOPNOTSUPP: 122,
  EAFNOSUPPORT: 124, EADDRINUSE: 125, EADDRNOTAVAIL: 126, ENETDOWN: 127, ENETUNREACH: 128, ECONNABORTED: 130,
  ECONNRESET: 131, ENOBUFS: 132, EISCONN: 133, ENOTCONN: 134, ETIMEDOUT: 145, ECONNREFUSED: 146, EHOSTUNREACH: 148,
  EALREADY: 149, EINPROGRESS: 150, ESTALE: 151, EDQUOT: 1133,
} as const;

export type Errno = keyof typeof ERRNO;

/** A host call failed in a way that the guest is told of. */
export class CallError extends Error {
  override name = 'CallError';

  constructor(readonly code: Errno) {
    super(code);
  }
}

/** One of each will do. Taking a stack trace would cost more than most calls. */
const errors = new Map<Errno, CallError>();

export function fail(code: Errno): never {
  if (!errors.has(code)) errors.set(code, new CallError(code));
  throw errors.get(code)!;
}

/** The result of `action`, or undefined if it fails as a call does. */
export function unlessFailing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof CallError) return undefined;
    throw error;
  }
}
