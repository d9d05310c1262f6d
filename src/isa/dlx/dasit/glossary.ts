// DASIT's vector mnemonics, in words.
import { RELATIONS, VERBS, when, type Glossary } from '../../glossary.js';

const SIZES: Record<string, string> = { b: 'byte', h: 'halfword', w: 'word' };
const WIDER: Record<string, string> = { b: 'halfword', h: 'word' };
const NARROWER: Record<string, string> = { h: 'byte', w: 'halfword' };
const SIGNS: Record<string, string> = { u: 'unsigned', s: 'signed' };
const OVERFLOWS: Record<string, string> = { m: 'wrapping around', s: 'saturating' };
const HALVES: Record<string, string> = { h: 'first', l: 'second' };
const WAYS: Record<string, string> = { l: 'left', r: 'right' };
const EXTREMES: Record<string, string> = { max: 'greater', min: 'lesser' };
const ROUNDINGS: Record<string, string> = { n: 'to the nearest', z: 'towards zero', p: 'upwards', m: 'downwards' };

const elements = (sign: string, size: string): string => `${SIGNS[sign]} ${SIZES[size]}s`;

const ADDRESS = 'The address is rs1 plus the last word of mb';
const MASK = 'all ones where the first is';

// prettier-ignore
export const VECTOR: Glossary = [
  [/lvxl?/, `Load a vector from memory\n${ADDRESS}, rounded down to a multiple of 16`],
  [/stvxl?/, `Store a vector in memory\n${ADDRESS}, rounded down to a multiple of 16`],
  [/lve(.)x/, (size) => `Load one ${SIZES[size]} into the element that its address selects, and keep the others\n${ADDRESS}`],
  [/stve(.)x/, (size) => `Store the one ${SIZES[size]} of a vector that the address selects\n${ADDRESS}`],
  [/lvs([lr])/, (way) => `Make the indexes with which vperm shifts ${WAYS[way]} by an address's offset within 16 bytes\n${ADDRESS}`],
  [/mfvscr/, "Copy the vector status register to a vector's last word, and clear the others"],
  [/mtvscr/, "Copy a vector's last word to the vector status register"],

  [/v(add|sub)([us])([bhw])([ms])/, (verb, sign, size, end) => `${VERBS[verb]} vectors of ${elements(sign, size)}, ${OVERFLOWS[end]}`],
  [/vaddh([us])([ms])/, (sign, end) => `Add vectors of ${elements(sign, 'h')}, ${OVERFLOWS[end]}`],
  [/vaddcuw/, 'Add vectors of unsigned words, and keep only each carry'],
  [/vsubcuw/, 'Subtract vectors of unsigned words, and keep only each carry, which is 1 if there is no borrow'],
  [/v(max|min)([us])([bhw])/, (which, sign, size) => `Take the ${EXTREMES[which]} of each pair of ${elements(sign, size)}`],
  [/vavg([us])([bhw])/, (sign, size) => `Average each pair of ${elements(sign, size)}, rounding up`],
  [/vcmp(eq|gt)([us])([bhw])/, (test, sign, size) => `Compare vectors of ${elements(sign, size)}: ${MASK} ${RELATIONS[test]}, and otherwise 0`],
  [/vmul([eo])([us])([bh])/, (parity, sign, size) => `Multiply the ${parity === 'e' ? 'even' : 'odd'}-numbered ${elements(sign, size)}, giving ${WIDER[size]}s`],
  [/vmh(r)?addshs/, (r) => `Multiply signed halfwords, shift right by 15${when(r, ' with rounding')}, and add the third vector, saturating`],
  [/vmladduhm/, 'Multiply halfwords, and add the third vector, wrapping around'],
  [/vmsummbm/, "Multiply signed bytes by unsigned ones, and add each word's products to the third vector's word, wrapping around"],
  [/vmsum([us])([bh])([ms])/, (sign, size, end) => `Multiply ${elements(sign, size)}, and add each word's products to the third vector's word, ${OVERFLOWS[end]}`],
  [/vsum4([us])([bh])s/, (sign, size) => `Add the ${elements(sign, size)} of each word to the second vector's word, saturating`],
  [/vsum2sws/, "Add each pair of signed words to the second vector's word 1 or 3, saturating, and clear words 0 and 2"],
  [/vsumsws/, "Add all four signed words to the second vector's last word, saturating, and clear the others"],

  [/v(and|or|xor|nor)/, (name) => `Bitwise ${name.toUpperCase()} of vectors`],
  [/vandc/, 'Bitwise AND of a vector with the complement of the second'],
  [/vsel/, "Take the second vector's bit where the third has a 1, and otherwise the first's"],
  [/vrl([bhw])/, (size) => `Rotate each ${SIZES[size]} left, by the count in the second vector's`],
  [/vs([lr])(a)?([bhw])/, (way, a, size) => `Shift each ${SIZES[size]} ${WAYS[way]}, by the count in the second vector's${when(a, ', keeping the sign')}`],
  [/vs([lr])/, (way) => `Shift a whole vector ${WAYS[way]}, by the 0 to 7 bits that the second's last byte gives`],
  [/vs([lr])o/, (way) => `Shift a whole vector ${WAYS[way]} by whole bytes; the second's last byte gives the count in bits`],
  [/vsldoi/, 'Join two vectors, and take 16 bytes from the given offset'],
  [/vperm/, 'Join two vectors, and pick the bytes that the third has the indexes of'],
  [/vmrg([hl])([bhw])/, (half, size) => `Interleave the ${SIZES[size]}s of the ${HALVES[half]} halves of two vectors`],
  [/vsplt([bhw])/, (size) => `Fill a vector with the given ${SIZES[size]} of another`],
  [/vspltis([bhw])/, (size) => `Fill a vector's ${SIZES[size]}s with a constant from -16 to 15`],
  [/vpk([us])([hw])([us])([ms])/, (from, size, to, end) => `Pack the ${elements(from, size)} of two vectors into ${SIGNS[to]} ${NARROWER[size]}s, ${OVERFLOWS[end]}`],
  [/vpkpx/, 'Pack the 32-bit pixels of two vectors into pixels of 1, 5, 5 and 5 bits'],
  [/vupk([hl])s([bh])/, (half, size) => `Widen the signed ${SIZES[size]}s of a vector's ${HALVES[half]} half to ${WIDER[size]}s`],
  [/vupk([hl])px/, (half) => `Widen the 16-bit pixels of a vector's ${HALVES[half]} half to 32 bits`],

  [/v(add|sub)fp/, (verb) => `${VERBS[verb]} vectors of singles`],
  [/v(max|min)fp/, (which) => `Take the ${EXTREMES[which]} of each pair of singles`],
  [/vmaddfp/, 'Multiply vectors of singles, and add the third'],
  [/vnmsubfp/, 'Multiply vectors of singles, subtract the third, and negate'],
  [/vcmp(eq|ge|gt)fp/, (test) => `Compare vectors of singles: ${MASK} ${RELATIONS[test]}, and otherwise 0`],
  [/vcmpbfp/, 'Check singles against bounds: bit 31 is set where the first is above the second, and bit 30 where it is below its negative'],
  [/vrefp/, 'Estimate the reciprocal of each single'],
  [/vrsqrtefp/, 'Estimate the reciprocal of the square root of each single'],
  [/vexptefp/, 'Estimate 2 to the power of each single'],
  [/vlogefp/, 'Estimate the logarithm to base 2 of each single'],
  [/vrfi([nzpm])/, (way) => `Round each single to a whole number, ${ROUNDINGS[way]}`],
  [/vcf([us])x/, (sign) => `Convert ${elements(sign, 'w')} to singles, and divide by 2 to the power of the scale`],
  [/vct([us])xs/, (sign) => `Multiply singles by 2 to the power of the scale, and truncate to ${elements(sign, 'w')}, saturating`],
];
