// A tree of named fields as bytes: JSON, with the typed arrays beside it. docs/file-formats.md has the layout.
import { isFields, isTypedArray } from '../../debug/machine-state.js';
import { damaged } from '../../debug/snapshot.js';
import { concatenate, toHex, utf8 } from '../../machine/bytes.js';
import { InputError } from '../../machine/errors.js';
import type { Codec } from '../host.js';

const MAGIC = 'mipsbox snapshot ';
const VERSION = 1;
const DIGEST_BYTES = 32;
const LARGEST_JSON = 64 * 2 ** 20;
const TOO_MUCH_JSON = 'more than the limit of 64M of state beside its memories and disks';

// prettier-ignore
const ARRAY_TYPES = {
  Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array,
  BigInt64Array, BigUint64Array,
};

export function encode(tree: object, codec: Codec): Uint8Array {
  const arrays: Uint8Array[] = [];
  let offset = 0;
  const json = JSON.stringify(tree, function (this: Record<string, unknown>, name) {
    // The second argument would already have been through a Buffer's toJSON.
    const value = this[name];
    if (value === undefined) return { $: 'undefined' };
    if (typeof value === 'bigint') return { $: 'bigint', text: String(value) };
    if (typeof value === 'number' && !Number.isFinite(value)) return { $: 'number', text: String(value) };
    if (!isTypedArray(value)) return value;
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    offset += value.byteLength;
    return { $: value[Symbol.toStringTag], offset: offset - value.byteLength, bytes: value.byteLength };
  });
  const text = utf8(json);
  // It could not be read back.
  if (text.length > LARGEST_JSON) throw new InputError(`the snapshot would have ${TOO_MUCH_JSON}`);
  const fields = codec.deflate(text);
  const length = new Uint8Array(4);
  new DataView(length.buffer).setUint32(0, fields.length, true);
  const body = [length, fields, codec.deflate(concatenate(arrays))];
  return concatenate([utf8(`${MAGIC}${VERSION}\n`), codec.sha256(body), ...body]);
}

/** A file whose checksum is right. A refusal's message follows the file's name. */
export class Container {
  /** The JSON as it stands, in which typed arrays are only references. */
  readonly outline: Record<string, unknown>;
  private readonly packedArrays: Uint8Array;

  constructor(
    file: Uint8Array,
    private readonly codec: Codec,
  ) {
    const [line, version] = new RegExp(`^${MAGIC}(\\d+)\\n`).exec(String.fromCharCode(...file.subarray(0, 32))) ?? [];
    if (line === undefined) throw new InputError("is not a snapshot; --save and the monitor's `save` make one");
    if (Number(version) !== VERSION)
      throw new InputError(`is a snapshot of version ${version}; it needs a newer mipsbox`);
    const body = file.subarray(line.length + DIGEST_BYTES);
    if (toHex(codec.sha256([body])) !== toHex(file.subarray(line.length, line.length + DIGEST_BYTES))) {
      throw new InputError('is damaged or cut short: its checksum is wrong');
    }
    const end = 4 + unlessDamaged(() => new DataView(body.buffer, body.byteOffset, body.length).getUint32(0, true));
    const json = unlessDamaged(() => codec.inflate(body.subarray(4, end), LARGEST_JSON), `has ${TOO_MUCH_JSON}`);
    const outline: unknown = unlessDamaged(() => JSON.parse(new TextDecoder().decode(json)));
    if (!isFields(outline)) throw damaged('its JSON');
    this.outline = outline;
    this.packedArrays = body.subarray(end);
  }

  /** One field of the outline that holds no arrays. What had no value in it is left out, as JSON would leave it. */
  plain(name: string): unknown {
    const unmarked = (_: string, value: unknown): unknown =>
      isFields(value) && value.$ === 'undefined' ? undefined : value;
    return unlessDamaged(() => JSON.parse(JSON.stringify(this.outline[name], unmarked) ?? 'null') ?? undefined);
  }

  /** The whole tree. Its arrays may come to `limit` bytes. */
  decode(limit: number): unknown {
    const arrays = unlessDamaged(() => this.codec.inflate(this.packedArrays, limit));
    let taken = 0;
    const revive = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(revive);
      if (!isFields(value)) return value;
      if (Object.hasOwn(value, '__proto__')) throw new RangeError();
      if (value.$ === undefined)
        return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, revive(field)]));
      if (value.$ === 'undefined') return undefined;
      if (value.$ === 'bigint') return BigInt(value.text as string);
      if (value.$ === 'number') return Number(value.text);
      const { $: type, offset, bytes } = value as { $: keyof typeof ARRAY_TYPES; offset: number; bytes: number };
      const data = arrays.subarray(offset, offset + bytes);
      if (!Object.hasOwn(ARRAY_TYPES, type) || data.length !== bytes || (taken += bytes) > arrays.length)
        throw new RangeError();
      return type === 'Uint8Array'
        ? new Uint8Array(data.buffer, data.byteOffset, bytes)
        : new ARRAY_TYPES[type](new Uint8Array(data).buffer);
    };
    return unlessDamaged(() => revive(this.outline));
  }
}

function unlessDamaged<T>(decode: () => T, ifTooLong?: string): T {
  try {
    return decode();
  } catch (error) {
    throw ifTooLong && error instanceof RangeError ? new InputError(ifTooLong) : damaged('its encoding');
  }
}
