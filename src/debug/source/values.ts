// A variable's value as C would write it, and its parts.
import type { System } from '../../engine/system.js';
import { AT, ATE, TAG } from '../../formats/dwarf/constants.js';
import { compute } from '../../formats/dwarf/expressions.js';
import { unlessDamaged } from '../../formats/dwarf/reader.js';
import type { Die } from '../../formats/dwarf/units.js';
import { hex, printable } from '../../machine/text.js';
import { Type } from './types.js';

/** In memory; or gathered from registers and constants; or neither, if the compiler has not kept it. */
export interface Storage {
  address?: number;
  bytes?: Uint8Array;
  /** Of a bit-field, counted from the first bit that the byte order stores. */
  bits?: { first: number; count: number };
}

const LONGEST_TEXT = 200;
const MOST_ELEMENTS = 256;
const DEEPEST = 4;

const ESCAPES: Readonly<Record<number, string | undefined>> = { 0: '0', 9: 't', 10: 'n', 13: 'r', 92: '\\' };

function quoted(bytes: Iterable<number>, quote: string): string {
  const spell = (byte: number): string => {
    const character = String.fromCharCode(byte);
    const escape = character === quote ? quote : ESCAPES[byte];
    return escape ? `\\${escape}` : byte >= 32 && byte < 127 ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  };
  return quote + Array.from(bytes, spell).join('') + quote;
}

/** It reads the machine each time that it is asked, and its texts are safe to print. */
export class Variable {
  readonly name: string;

  constructor(
    private readonly system: System,
    name: string,
    private readonly shape: Type,
    private readonly storage: Storage,
  ) {
    this.name = printable(name);
  }

  /** Undefined unless it is in memory. */
  get address(): number | undefined {
    return this.storage.address;
  }

  /** In bytes; 0 if it is not known. */
  get size(): number {
    const { bits } = this.storage;
    return bits ? (bits.first + bits.count + 7) >> 3 : (unlessDamaged(() => this.shape.size) ?? 0);
  }

  get type(): string {
    return printable(unlessDamaged(() => this.shape.name()) ?? '?');
  }

  /** In one line, which is cut if it is long. */
  get value(): string {
    return unlessDamaged(() => this.spell(0, LONGEST_TEXT)) ?? '<unknown>';
  }

  /** A structure's members, an array's first elements, or what a pointer points to. */
  children(): Variable[] {
    const { shape } = this;
    const parts = (): Variable[] => {
      if (shape.isRecord) return this.members();
      if (shape.isPointer) return shape.element.size > 0 && this.integer() ? [this.at(0, `*${this.name}`)!] : [];
      return Array.from({ length: shape.isArray ? Math.min(shape.length ?? 0, MOST_ELEMENTS) : 0 }, (_, n) =>
        this.at(n)!,
      );
    };
    return unlessDamaged(parts) ?? [];
  }

  /** `x[index]`; undefined unless it is an array, or a pointer whose value is known. */
  at(index: number, name = `[${index}]`): Variable | undefined {
    const { shape } = this;
    const { element } = shape;
    if (shape.isArray) return new Variable(this.system, name, element, this.moved(index * element.size));
    const target = shape.isPointer ? this.integer() : undefined;
    if (target === undefined) return undefined;
    return new Variable(this.system, name, element, { address: (Number(target) + index * element.size) >>> 0 });
  }

  /** `x.name` or `x->name`. */
  member(name: string, depth = 0): Variable | undefined {
    const members = (this.shape.isPointer ? this.at(0) : this)?.members() ?? [];
    const unnamed = depth < DEEPEST ? members.filter((member) => member.name === '') : [];
    return (
      members.find((member) => member.name === name) ??
      unnamed.map((part) => part.member(name, depth + 1)).find(Boolean)
    );
  }

  private members(): Variable[] {
    const isPart = (die: Die): boolean =>
      (die.tag === TAG.member && !die.has(AT.declaration)) || die.tag === TAG.inheritance;
    const { bigEndian } = this.system.machine.options;
    return (this.shape.isRecord ? this.shape.plain!.children.filter(isPart) : []).map((die) => {
      const type = new Type(die.type);
      const place = die.raw(AT.data_member_location) ?? 0;
      const nothing = { bigEndian, bias: 0, register: () => undefined, read: () => undefined };
      const offset = place instanceof Uint8Array ? (compute(place, nothing, [0]) ?? 0) : Number(place);
      const count = die.number(AT.bit_size);
      if (count === undefined) return new Variable(this.system, die.name ?? '', type, this.moved(offset));
      // Before DWARF 4, a field's offset counts from the most significant bit of its word.
      const fromTop = (die.number(AT.bit_offset) ?? 0) | 0;
      const inWord = bigEndian ? fromTop : 8 * (die.number(AT.byte_size) ?? type.size) - fromTop - count;
      const first = die.number(AT.data_bit_offset) ?? 8 * offset + inWord;
      const storage = { ...this.moved(first >> 3), bits: { first: first & 7, count: Math.min(count >>> 0, 64) } };
      return new Variable(this.system, die.name ?? '', type, storage);
    });
  }

  private moved(offset: number): Storage {
    const { address, bytes } = this.storage;
    return address === undefined ? { bytes: bytes?.subarray(offset) } : { address: (address + offset) >>> 0 };
  }

  private read(length: number): Uint8Array | undefined {
    const { address, bytes } = this.storage;
    if (address !== undefined) return this.system.cpu.readVirtual(address, length);
    return bytes && bytes.length >= length ? bytes.slice(0, length) : undefined;
  }

  /** Unsigned. */
  private integer(): bigint | undefined {
    const { first, count } = this.storage.bits ?? { first: 0, count: 8 * Math.min(this.shape.size >>> 0, 16) };
    const bytes = this.read((first + count + 7) >> 3);
    if (!bytes) return undefined;
    const { bigEndian } = this.system.machine.options;
    const whole = (bigEndian ? bytes : bytes.reverse()).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return BigInt.asUintN(count, whole >> BigInt(bigEndian ? 8 * bytes.length - first - count : first));
  }

  private spell(depth: number, room: number): string {
    const { shape, storage } = this;
    if (storage.address === undefined && !storage.bytes) return '<optimised out>';
    if (shape.isArray && isCharacter(shape.element)) return this.string(shape.length ?? Infinity);
    if (shape.isArray || shape.isRecord) return depth < DEEPEST ? this.spellParts(depth, room) : '{...}';
    const value = this.integer();
    if (value === undefined) return storage.bytes ? '<optimised out>' : `<no memory at ${hex(storage.address!)}>`;
    if (!shape.isPointer) return this.spellNumber(value);
    const address = Number(BigInt.asUintN(32, value));
    const isText = isCharacter(shape.element) && address !== 0 && this.system.cpu.readVirtual(address, 1);
    if (isText) return `${hex(address)} ${this.at(0)!.string(Infinity)}`;
    const { symbols } = this.system.machine;
    return symbols.containing(address)?.size ? `${hex(address)} <${symbols.nameOf(address)}>` : hex(address);
  }

  private spellParts(depth: number, room: number): string {
    const parts: string[] = [];
    const children = this.children();
    for (const child of children) {
      if (room <= 0) break;
      const label = this.shape.isRecord && child.name ? `${child.name} = ` : '';
      parts.push(label + child.spell(depth + 1, room - label.length));
      room -= parts.at(-1)!.length + 2;
    }
    const isCut = parts.length < (this.shape.isArray ? (this.shape.length ?? Infinity) : children.length);
    return `{${[...parts, ...(isCut ? ['...'] : [])].join(', ')}}`;
  }

  private spellNumber(bits: bigint): string {
    const { plain, size } = this.shape;
    const encoding = plain?.number(AT.encoding) ?? new Type(plain?.type).plain?.number(AT.encoding);
    const width = this.storage.bits?.count ?? 8 * Math.min(size >>> 0, 16);
    const value = encoding === ATE.signed || encoding === ATE.signed_char ? BigInt.asIntN(width, bits) : bits;
    if (plain?.tag === TAG.enumeration_type) {
      const isIt = (die: Die): boolean =>
        ((die.number(AT.const_value) ?? NaN) | 0) === Number(BigInt.asIntN(32, value));
      return printable(plain.children.find(isIt)?.name ?? String(value));
    }
    if (encoding === ATE.float && size === 8) return String(new Float64Array(BigUint64Array.of(bits).buffer)[0]);
    if (encoding === ATE.float && size === 4)
      return spellSingle(new Float32Array(Uint32Array.of(Number(bits)).buffer)[0]);
    if (encoding === ATE.float) return `0x${bits.toString(16)}`;
    if (encoding === ATE.boolean && value < 2n) return String(value === 1n);
    if (isCharacter(this.shape) && !this.storage.bits) return `${value} ${quoted([Number(bits)], "'")}`;
    // A large unsigned number is most often an address or a set of bits.
    return value === bits && encoding !== ATE.signed && value > 0xffffn
      ? `${value} (0x${value.toString(16)})`
      : String(value);
  }

  private string(most: number): string {
    const bytes: number[] = [];
    for (let n = 0; n < most; n++) {
      const byte = new Variable(this.system, '', this.shape, this.moved(n)).read(1)?.[0];
      if (byte === 0) break;
      if (byte === undefined || n === LONGEST_TEXT / 2) return `${quoted(bytes, '"')}...`;
      bytes.push(byte);
    }
    return quoted(bytes, '"');
  }
}

/** `uint8_t` and its like hold numbers. */
function isCharacter(type: Type): boolean {
  const encoding = type.plain?.tag === TAG.base_type ? type.plain.number(AT.encoding) : undefined;
  return (encoding === ATE.signed_char || encoding === ATE.unsigned_char) && !/8(_t)?$/.test(type.name());
}

/** With the fewest digits that give it back. */
function spellSingle(value: number): string {
  for (let digits = 1; digits < 9; digits++) {
    if (Math.fround(Number(value.toPrecision(digits))) === value) return String(Number(value.toPrecision(digits)));
  }
  return String(Number(value.toPrecision(9)));
}
