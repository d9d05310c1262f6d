// The ways in which bits are shown as numbers, and numbers that are typed become bits.

const view = new DataView(new ArrayBuffer(8));

export function singleOf(bits: number): number {
  view.setUint32(0, bits);
  return view.getFloat32(0);
}

export function doubleOf(bits: bigint): number {
  view.setBigUint64(0, bits);
  return view.getFloat64(0);
}

export function bitsOfSingle(real: number): number {
  view.setFloat32(0, real);
  return view.getUint32(0);
}

export function bitsOfDouble(real: number): bigint {
  view.setFloat64(0, real);
  return view.getBigUint64(0);
}

export const joined = (high: number, low: number): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);

export const doubleText = (real: number): string => (Object.is(real, -0) ? '-0' : String(real));

/** In the fewest digits that give the same single again. */
export function singleText(real: number): string {
  for (let count = 1; count < 9 && real !== 0; count++) {
    const shorter = Number(real.toPrecision(count));
    if (Math.fround(shorter) === real) return String(shorter);
  }
  return doubleText(real === 0 ? real : Number(real.toPrecision(9)));
}
