// Bytes to and from text, without Node's Buffer.

export function concatenate(
  pieces: readonly Uint8Array[],
  whole: Uint8Array = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0)),
): Uint8Array {
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** Room for one transfer after another. A fresh buffer for each would cost more to collect than to fill. */
export class ReusedBuffer {
  private bytes = new Uint8Array(0);

  /** What it returns holds anything, and is good until the next call. */
  take(length: number): Uint8Array {
    if (length > this.bytes.length) this.bytes = new Uint8Array(2 ** Math.ceil(Math.log2(length)));
    return this.bytes.subarray(0, length);
  }
}

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export const toHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

/** A call takes only so many arguments. */
const PIECE = 0x2000;

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += PIECE) text += String.fromCharCode(...bytes.subarray(at, at + PIECE));
  return btoa(text);
}

/** Undefined for any text but what `toBase64` writes. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    const decoded = atob(text);
    const bytes = new Uint8Array(decoded.length).map((_, at) => decoded.charCodeAt(at));
    return btoa(decoded) === text ? bytes : undefined;
  } catch {
    return undefined;
  }
}
