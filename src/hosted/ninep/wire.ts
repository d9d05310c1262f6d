// The fields of 9P messages: little-endian numbers, and strings with their lengths before them.
import { concatenate, utf8 } from '../../machine/bytes.js';
import { fail } from '../errno.js';

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A message that is too short fails with EINVAL. */
export class Reader {
  private at = 0;

  constructor(private readonly message: Uint8Array) {}

  bytes(count: number): Uint8Array {
    if (this.at + count > this.message.length) fail('EINVAL');
    return this.message.subarray(this.at, (this.at += count));
  }

  /** Inexact above 2^53. */
  number(bytes: 1 | 2 | 4 | 8): number {
    return this.bytes(bytes).reduceRight((all, byte) => all * 256 + byte, 0);
  }

  string(): string {
    const bytes = this.bytes(this.number(2));
    try {
      return bytes.includes(0) ? fail('EINVAL') : decoder.decode(bytes);
    } catch {
      return fail('EILSEQ');
    }
  }
}

const SPELT = new Uint8Array(8);
const SPELLING = new DataView(SPELT.buffer);

function littleEndian(bytes: number): (value: number | bigint) => Uint8Array {
  return (value) => {
    SPELLING.setBigUint64(0, BigInt(value), true);
    return SPELT.slice(0, bytes);
  };
}

export const [u8, u16, u32, u64] = [1, 2, 4, 8].map(littleEndian);

export function string(text: string): Uint8Array {
  const bytes = utf8(text);
  return concatenate([u16(bytes.length), bytes]);
}
