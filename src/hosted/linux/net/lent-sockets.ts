import { unlessFailing } from '../../errno.js';
import type { Description } from '../files/file.js';
import type { HostConnection } from '../outside.js';
import type { Process } from '../process.js';
import { SOCKET_CAPACITY, type Socket } from './sockets.js';
import { receive, send } from './transfer.js';

/**
 * A connected socket that a program of the host's has inherited. The program has a socket of the host's for each of
 * its descriptors, and this passes the bytes on. Guests that also have the socket go on using it.
 */
export class LentSocket {
  private readonly unsent: Uint8Array[] = [];
  private open: number;
  private hasToldEnd = false;

  /** With `isForIt`, the program gets what comes in even while guests could read that too. */
  constructor(
    private readonly process: Process,
    private readonly description: Description<'socket'>,
    private readonly connections: HostConnection[],
    private readonly isForIt: boolean,
  ) {
    const { kernel } = process;
    kernel.descriptions.hold(description.key);
    this.open = connections.length;
    for (const connection of connections) {
      let hasEnded = false;
      connection.attach({
        data: (data) => {
          this.unsent.push(data);
          connection.setFlowing(false);
          kernel.poke();
        },
        end: () => {
          if (!hasEnded) this.open--;
          hasEnded = true;
          kernel.poke();
        },
        drain: () => kernel.poke(),
      });
    }
  }

  relay(): void {
    const { description, connections } = this;
    const { kernel } = this.process;
    const socket = kernel.sockets.get(description.socket);
    const loans = [...kernel.lentSockets].filter((other) => other.description === description);
    const isAlone = description.users === loans.length;
    if (!this.passOut(socket)) return this.end();
    if (this.open === 0 && this.unsent.length === 0) {
      if (!kernel.hostPrograms.has(this.process.id)) return this.end();
      // The program has closed it or shut it down, and Node cannot tell which.
      if (description.users === 1 && !socket.isShut) kernel.sockets.endWriting(socket);
    }
    if (isAlone || this.isForIt) this.passIn(socket, connections[0]);
  }

  /** False if the other end has gone, which the program is to learn by EPIPE in its turn. */
  private passOut(socket: Socket): boolean {
    const { unsent } = this;
    if (unsent.length === 0) return true;
    while (unsent.length > 0) {
      const count = unlessFailing(() => send(this.process, socket, unsent[0]) ?? 0);
      if (!count) return count === 0;
      if (count < unsent[0].length) unsent[0] = unsent[0].subarray(count);
      else unsent.shift();
    }
    for (const connection of this.connections) connection.setFlowing(true);
    return true;
  }

  private passIn(socket: Socket, connection: HostConnection): void {
    while (
      !this.hasToldEnd &&
      connection.backlog < SOCKET_CAPACITY &&
      (socket.messages.length > 0 || socket.hasEnded)
    ) {
      const received = unlessFailing(() => receive(this.process, socket, SOCKET_CAPACITY, false));
      for (const right of received?.rights ?? []) this.process.kernel.descriptions.release(right);
      if (received?.data.length) connection.write(received.data);
      else this.hasToldEnd = true;
      if (this.hasToldEnd) for (const one of this.connections) one.shutDown();
    }
  }

  private end(): void {
    for (const connection of this.connections) connection.close();
    this.process.kernel.lentSockets.delete(this);
    this.process.kernel.descriptions.release(this.description.key);
  }
}
