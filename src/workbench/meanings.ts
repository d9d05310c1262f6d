// Says what a row of an instruction table does, in the notation of a reference card, by reading its expressions.
import { describe, type Effects } from '../engine/effects.js';
import { Op } from '../engine/opcodes.js';
import { Register } from '../engine/state.js';
import type { Form, Row } from '../engine/table.js';
import { given, known, Value } from '../engine/value.js';

/** Anything longer is the emulator's bookkeeping rather than the instruction's idea. */
const LONGEST = 64;

// prettier-ignore
const SIGNS = new Map<number, string>([
  [Op.i32Add, '+'], [Op.i32Sub, '−'], [Op.i32Mul, '×'], [Op.i32And, '&'], [Op.i32Or, '|'], [Op.i32Xor, '^'],
  [Op.i32Shl, '<<'], [Op.i32ShrU, '>>>'], [Op.i32ShrS, '>>'], [Op.i32Rotr, 'rotated right by'],
  [Op.i32Eq, '='], [Op.i32Ne, '≠'], [Op.i32LtS, '<'], [Op.i32LeS, '≤'], [Op.i32GtS, '>'], [Op.i32GeS, '≥'],
  [Op.i32LtU, '< (unsigned)'], [Op.i32LeU, '≤ (unsigned)'], [Op.i32GtU, '> (unsigned)'], [Op.i32GeU, '≥ (unsigned)'],
  [Op.i32DivS, '÷'], [Op.i32DivU, '÷ (unsigned)'],
  [Op.i64Add, '+'], [Op.i64Sub, '−'], [Op.i64Mul, '×'], [Op.i64And, '&'], [Op.i64Or, '|'], [Op.i64Xor, '^'],
  [Op.i64Shl, '<<'], [Op.i64ShrU, '>>>'], [Op.i64ShrS, '>>'], [Op.i64Eq, '='], [Op.i64Ne, '≠'], [Op.i64LtS, '<'],
  [Op.i64LtU, '< (unsigned)'],
  [Op.f32Add, '+'], [Op.f32Sub, '−'], [Op.f32Mul, '×'], [Op.f32Div, '÷'],
  [Op.f64Add, '+'], [Op.f64Sub, '−'], [Op.f64Mul, '×'], [Op.f64Div, '÷'],
]);

// prettier-ignore
const FUNCTIONS = new Map<number, string>([
  [Op.i32Eqz, 'not'], [Op.i64Eqz, 'not'], [Op.i32Clz, 'leading_zeros'], [Op.i32Extend8S, 'sign_extend'],
  [Op.i32Extend16S, 'sign_extend'], [Op.i32WrapI64, 'low_word'], [Op.i64ExtendI32U, 'unsigned'],
  [Op.f32Sqrt, 'sqrt'], [Op.f64Sqrt, 'sqrt'], [Op.f32Abs, 'abs'], [Op.f64Abs, 'abs'],
]);

/** These change only the type. */
const CASTS = new Set<number>([
  ...[Op.i64ExtendI32S, Op.i32ReinterpretF32, Op.i64ReinterpretF64, Op.f32ReinterpretI32, Op.f64ReinterpretI64],
]);

const WIDTH_NAMES: Record<string, string> = { 1: 'byte', 2: 'half', 4: 'word', 8: 'doubleword' };

class Unsayable {}

/** Such as `rd ← rs + rt`. Undefined where a handler does the work, or the expressions are too intricate. */
export function meaningOf(row: Row): string | undefined {
  const names = new Map<Value, string>();
  const named = (name: string): Value<'i32'> => {
    const value = given('i32');
    names.set(value, name);
    return value;
  };
  const operands: Record<string, unknown> = { pc: named('pc'), word: named('word') };
  for (const { name, field } of row.fields) {
    const operand = field.operand(named(name), operands.pc as Value<'i32'>);
    if (operand instanceof Register) names.set(operand, name);
    operands[name] = operand instanceof Value && !(operand instanceof Register) ? named(name) : operand;
  }
  try {
    const text = sayEffects(
      describe(() => row.meaning(operands)),
      names,
    );
    return text !== '' && text.length <= LONGEST ? text : undefined;
  } catch (error) {
    if (error instanceof Unsayable) return undefined;
    throw error;
  }
}

function sayEffects({ steps, writes, branch }: Effects, names: Map<Value, string>): string {
  const say = (value: Value, isInner = false): string => {
    const name = names.get(value);
    if (name !== undefined) return name;
    const { kind, code, operands, bank } = value;
    if (kind === 'constant') return Math.abs(code) > 255 ? `0x${(code >>> 0).toString(16)}` : String(code);
    if (bank && !bank.options.hidden && known(operands[0]) !== undefined) {
      return bank.bytes <= 8 ? bank.name : `${bank.name}[${known(operands[0])}]`;
    }
    if (kind !== 'operation') throw new Unsayable();
    if (CASTS.has(code)) return say(operands[0], isInner);
    if (FUNCTIONS.has(code)) return `${FUNCTIONS.get(code)}(${say(operands[0])})`;
    const [a, b, c] = operands.map((operand) => say(operand, true));
    if (code === Op.i32Xor && b === '-1') return `~${a}`;
    if (code !== Op.select && !SIGNS.has(code)) throw new Unsayable();
    const text = code === Op.select ? `${c} ? ${a} : ${b}` : `${a} ${SIGNS.get(code)} ${b}`;
    return isInner ? `(${text})` : text;
  };
  const sentences: string[] = [];
  for (const step of steps) {
    if (step.kind === 'divert') continue;
    if (!(step.width in WIDTH_NAMES)) throw new Unsayable();
    const place = `${WIDTH_NAMES[step.width]} at [${say(step.address)}]`;
    if (step.kind === 'load') names.set(step.result, place);
    else sentences.push(`${place} ← ${say(step.value)}`);
  }
  for (const { register, value } of writes) {
    if (!register.bank.options.hidden) sentences.push(`${say(register)} ← ${say(value)}`);
  }
  if (branch) {
    const condition = known(branch.condition) === undefined ? `if ${say(branch.condition)}, ` : '';
    sentences.push(`${condition}go to ${say(branch.target)}`);
  }
  return sentences.join('; ');
}

/** As the manual prints it: binary digits and the names of fields, from bit 31 down. */
export function encodingOf({ mask, match, fields }: Form): string {
  let text = '';
  for (let bit = 31; bit >= 0; bit--) {
    const placed = fields.find(({ shift, field }) => shift + field.width - 1 === bit);
    text += placed ? ` ${placed.name} ` : (mask >>> bit) & 1 ? (match >>> bit) & 1 : '-';
    if (placed) bit = placed.shift;
  }
  return text.replace(/ +/g, ' ').trim();
}
