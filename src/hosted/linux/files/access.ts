import { fail } from '../../errno.js';
import { fileIds, isAllowed } from '../identity.js';
import type { Process } from '../process.js';

/** Fails unless some ids may use a file as `wanted`, which has bits of `May`. */
export function checkAccess(
  { fileSystem, kernel, state: { credentials } }: Process,
  path: string,
  wanted: number,
  follows = true,
  ids = fileIds(credentials),
): void {
  fileSystem.checkAccess(path, wanted, follows);
  // The host has judged by mipsbox's real user, which stays root when a guest's process gives that up.
  if (kernel.outside?.credentials.user[0] !== 0 || ids[0] === 0) return;
  const { mode, details } = fileSystem.lookUp(path, follows) ?? fail('ENOENT');
  if (details && !isAllowed(credentials, [details.user, details.group], mode, wanted, ids)) fail('EACCES');
}
