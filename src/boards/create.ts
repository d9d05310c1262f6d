// Puts a guest on a board.
import type { System } from '../engine/system.js';
import { addSymbols } from '../formats/elf.js';
import type { Isa } from '../isa/descriptor.js';
import { PAGE_SIZE } from '../machine/arena.js';
import { InputError } from '../machine/errors.js';
import { Machine } from '../machine/machine.js';
import { Pacer } from '../machine/pacer.js';
import { describeSize, printable } from '../machine/text.js';
import type { BootOptions, Guest, Sockets } from './board.js';
import { BOARDS, boardsFor, type BoardEntry } from './index.js';
import { isParsed } from './loader.js';

export function createSystem(guest: Guest, options: BootOptions): System {
  const name = chooseBoard(options.board, guest.isa);
  const board = BOARDS[name].load();
  const ramBytes = options.memory ?? board.memory.default;
  if (!(ramBytes > 0 && ramBytes <= board.memory.max && ramBytes % PAGE_SIZE === 0)) {
    const range = `a multiple of 4K up to ${describeSize(board.memory.max)}`;
    throw new InputError(`the ${name} board cannot have ${describeSize(ramBytes)} of memory; give --memory ${range}`);
  }
  checkSockets(name, board.sockets ?? {}, options);
  const { clock = board.clock?.kind, engine, reboot } = options;
  const { nsPerInstruction = board.clock?.nsPerInstruction } = options;
  const machine = new Machine({ ramBytes, bigEndian: guest.bigEndian, clock, nsPerInstruction, engine, reboot });
  // A guest that waits for an answer from outside would otherwise time out before one could come.
  if (options.realIdle ?? options.cards?.length) machine.pacer = new Pacer(() => false);
  if (options.date !== undefined) machine.clock.state.startMs = options.date;
  for (const file of [guest.kernel, guest.rom]) if (file && isParsed(file)) addSymbols(machine.symbols, file);
  const cpu = board.build(machine, guest, options);
  machine.reset();
  return { machine, cpu };
}

function checkSockets(board: string, sockets: Sockets, options: BootOptions): void {
  const { cpus = 1 } = sockets;
  const check = (what: string, room = 0, wanted = 0): void => {
    if (wanted <= room) return;
    throw new InputError(
      `the ${board} board takes ${room === 0 ? 'no' : `only ${room}`} ${what}${room > 1 ? 's' : ''}`,
    );
  };
  check('CPU', cpus, options.cpus);
  const foreign = cpus === 1 && (['seed', 'quantum', 'timedCpu', 'doom'] as const).find((name) => options[name]);
  if (foreign) throw new InputError(`the ${board} board has no use for the option ${foreign}, which is for sys161`);
  check('disk', sockets.disks ?? 1, options.disks?.length);
  check('virtio disk', sockets.virtioDisks, options.virtioDisks?.length);
  check('flash file', sockets.flash, options.flash ? 1 : 0);
  check('serial line', sockets.serialPorts, options.serialPorts?.length);
  check('network card', sockets.cards, options.cards?.length);
  check('shared folder', sockets.shares, options.shares?.length);
  const stranger = options.cards?.find(({ model }) => model !== undefined && !sockets.cardModels?.includes(model));
  if (stranger) {
    throw new InputError(
      `the ${board} board has no ${printable(stranger.model!)} card; use ${sockets.cardModels?.join(' or ')}`,
    );
  }
}

/** What a file that names no ISA is taken to be for. */
export function usualIsaOf(board = Object.keys(BOARDS)[0]): Isa {
  return boardNamed(board).isas[0];
}

function chooseBoard(wanted: string | undefined, isa: Isa): string {
  const suitable = boardsFor(isa);
  const name = wanted ?? suitable[0];
  if (boardNamed(name).isas.includes(isa)) return name;
  throw new InputError(`the ${name} board takes no ${isa.title} CPU; use --board ${suitable.join(' or ')}`);
}

function boardNamed(name: string): BoardEntry {
  if (Object.hasOwn(BOARDS, name)) return BOARDS[name];
  throw new InputError(`there is no board named ${printable(String(name))}; choose ${Object.keys(BOARDS).join(', ')}`);
}
