// The monitor's commands that read and write state.
import type { RegisterView, TableView } from '../../engine/cpu.js';
import { explain, type Access } from '../../engine/exceptions.js';
import type { System } from '../../engine/system.js';
import { InputError } from '../../machine/errors.js';
import { hex, printable } from '../../machine/text.js';
import type { RunControl } from '../control.js';
import { busMap, decodeFields, evaluate, findRegister, registerGroups, whyUnreadable } from '../inspect.js';
import { columns, countOf, listingLines, type MonitorCommand } from './command.js';
import { placeInMemory, sumOrVariable } from './operands.js';

const MOST_WORDS = 0x4000;
const ACCESSES: readonly Access[] = ['load', 'store', 'fetch'];

export function readOrRefuse(system: System, address: number, length: number): Uint8Array {
  const data = system.cpu.readVirtual(address, length);
  if (!data) throw new InputError(whyUnreadable(system, address, length));
  return data;
}

export function examiningCommands(control: RunControl): MonitorCommand[] {
  const { system } = control;
  const { cpu, machine } = system;
  const { symbols } = machine;
  const littleEndian = !machine.options.bigEndian;

  const register = (name: string): RegisterView => {
    const found = findRegister(cpu, name);
    if (found) return found;
    const groups = registerGroups(cpu).map((group) => group.name);
    throw new InputError(`there is no register named ${printable(name)}; the groups are ${groups.join(', ')}`);
  };

  const writing = (name: string, unit: string, size: 1 | 4): MonitorCommand => ({
    name,
    usage: 'ADDRESS VALUE...',
    help: `write ${unit} to memory`,
    run([place, ...values]) {
      const address = evaluate(system, place);
      const data = readOrRefuse(system, address, size * values.length);
      const view = new DataView(data.buffer);
      values.forEach((text, n) => {
        const value = evaluate(system, text);
        if (size === 4) view.setUint32(4 * n, value, littleEndian);
        else if ((value | 0) >= -0x80 && (value | 0) <= 0xff) view.setUint8(n, value);
        else throw new InputError(`${text} does not fit in a byte`);
      });
      control.edit(() => cpu.writeVirtual(address, data));
      return [];
    },
  });

  const table = ({ name, title, columns: heads, rows, flush }: TableView): MonitorCommand => ({
    name,
    usage: flush && '[flush]',
    help: `show the ${title.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}${flush ? ', or empty it' : ''}`,
    run([action]) {
      if (action !== undefined && action !== 'flush') throw new InputError(`usage: ${name} [flush]`);
      if (action && flush) control.edit(flush);
      return rows().length > 0 ? columns([heads, ...rows()]) : [`the ${title} is empty`];
    },
  });

  return [
    {
      name: 'registers',
      aliases: ['r', 'regs'],
      usage: '[GROUP|NAME|all]',
      help: 'show registers',
      run([name = 'general']) {
        const groups = registerGroups(cpu).filter((group) => name === 'all' || group.name === name);
        return groups.length > 0
          ? groups.flatMap((group) => registerLines(group.registers))
          : registerLines([register(name)]);
      },
    },
    {
      name: 'set',
      usage: 'REGISTER VALUE',
      help: 'write a register',
      run([name, text]) {
        const [target, value] = [register(name), evaluate(system, text)];
        control.edit(() => target.set(value));
        return registerLines([target]);
      },
    },
    {
      name: 'print',
      aliases: ['p'],
      usage: 'VALUE...',
      help: 'work out a sum of numbers, symbols and registers, or show a variable',
      run(words) {
        const text = words.join('');
        const value = text.startsWith('&') ? placeInMemory(system, text).address : sumOrVariable(system, text);
        if (typeof value !== 'number') return [`${text} = (${value.type}) ${value.value}`];
        return [`${symbols.describe(value)} = ${value | 0}`];
      },
    },
    {
      name: 'memory',
      aliases: ['x'],
      usage: 'ADDRESS [WORDS]',
      help: 'show memory',
      run([place, count]) {
        const { address } = placeInMemory(system, place);
        return memoryLines(address, readOrRefuse(system, address, 4 * countOf(count, 16, MOST_WORDS)), littleEndian);
      },
    },
    {
      name: 'physical',
      aliases: ['xp'],
      usage: 'ADDRESS [WORDS]',
      help: 'show memory at a physical address',
      run([place, count]) {
        const address = evaluate(system, place);
        const data = machine.bus.read(address, 4 * countOf(count, 16, MOST_WORDS));
        if (!data) throw new InputError('that is not all RAM or ROM; bus shows what is where');
        return memoryLines(address, data, littleEndian);
      },
    },
    writing('write', 'words', 4),
    writing('write-bytes', 'bytes', 1),
    {
      name: 'disassemble',
      aliases: ['dis', 'disasm'],
      usage: '[ADDRESS] [COUNT]',
      help: 'list instructions',
      run: ([place, count]) =>
        listingLines(system, place ? evaluate(system, place) : cpu.pc, countOf(count, 8, MOST_WORDS)),
    },
    {
      name: 'translate',
      usage: 'ADDRESS [load|store|fetch]',
      help: 'give the physical address, or say why there is none',
      run([place, kind = 'load']) {
        const [address, access] = [evaluate(system, place), ACCESSES.find((known) => known === kind)];
        if (!access) throw new InputError('an access is load, store or fetch');
        const probe = cpu.probe(address, access);
        if ('failure' in probe) return [`a ${access} at ${hex(address)} fails: ${probe.failure}`];
        const target = machine.bus.find(probe.physical)?.mapping.name;
        return [
          `${hex(address)} is physical ${hex(probe.physical)}, ${target ? `in ${target}` : 'where there is nothing'}`,
        ];
      },
    },
    ...cpu.tables().map(table),
    {
      name: 'bus',
      help: 'show the physical address map',
      run: () =>
        columns(busMap(system).map(({ start, end, name, kind }) => [`${hex(start)}-${hex(end - 1)}`, kind, name])),
    },
    {
      name: 'exceptions',
      usage: '[COUNT]',
      help: 'explain the latest exceptions, each with its count of instructions',
      run([count]) {
        const recent = control.recentExceptions().slice(-countOf(count, 10));
        const rows = recent.map(({ instructions, event, repeats }) => [
          String(instructions),
          explain(event, symbols) + (repeats > 0 ? `, after ${repeats} more like it` : ''),
        ]);
        return rows.length > 0 ? columns(rows) : ['there have been none'];
      },
    },
    {
      name: 'status',
      help: 'show the mode, the count of instructions and the time',
      run: () => [
        `${cpu.describeMode()}${cpu.waiting ? ', waiting' : ''}`,
        `${cpu.instructions} instructions, ${(machine.clock.now() / 1e9).toFixed(6)} s on the ${machine.clock.kind} clock`,
        ...listingLines(system, cpu.pc, 1),
      ],
    },
  ];
}

/** Four to a line, and then each that has fields on a line of its own. */
function registerLines(registers: RegisterView[]): string[] {
  const plain = registers.filter(({ fields }) => !fields).flatMap((register) => [register.name, hex(register.get())]);
  const rows = Array.from({ length: Math.ceil(plain.length / 8) }, (_, n) => plain.slice(8 * n, 8 * n + 8));
  const decoded = registers
    .filter(({ fields }) => fields)
    .map((register) => {
      const fields = decodeFields(register).map(
        ({ name, value, width }) => `${name}=${width > 5 ? hex(value, 1) : value}`,
      );
      return [register.name, hex(register.get()), fields.join(' ')];
    });
  return [...columns(rows), ...columns(decoded)];
}

function memoryLines(address: number, data: Uint8Array, littleEndian: boolean): string[] {
  const view = new DataView(data.buffer);
  const rows = [];
  for (let at = 0; at < data.length; at += 16) {
    const bytes = data.subarray(at, at + 16);
    const words = Array.from({ length: bytes.length / 4 }, (_, n) =>
      hex(view.getUint32(at + 4 * n, littleEndian)).slice(2),
    );
    rows.push([hex(address + at), words.join(' '), String.fromCharCode(...bytes).replace(/[^ -~]/g, '.')]);
  }
  return columns(rows);
}
