/** docs/limits.md states these. */
export const LIMITS = {
  /** The largest message that a client may send to /console. */
  consoleFrameBytes: 1 << 20,
  controlFrameBytes: 16 << 10,
  /** The files that one client of /control has put. */
  uploadBytes: 64 << 20,
  /** Open sockets on each of the two routes. */
  clients: 64,
  /** TCP connections of any kind, whether or not they have shown the token. */
  connections: 256,
  /** A viewer that falls further behind than this misses output. */
  historyBytes: 4 << 20,
  /** How much of the history a new viewer is sent. */
  replayBytes: 256 << 10,
  /** Sockets are not read while the guest has this much input waiting. */
  inputBacklogBytes: 1 << 20,
} as const;
