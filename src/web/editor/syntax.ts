// Highlighting, completion and help for whatever dialect the machine's home has described.
import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { hoverTooltip } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { InstructionHelp, Language } from '../../inspector/protocol.js';
import { element } from '../dom.js';

const WORD = /[\w.$%]+/;
const STRING = /^(?:"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)')/;
const NUMBER = /^#?-?(?:0x[\da-f]+|\d+\.?\d*(?:e[-+]?\d+)?)\b/i;
const LABELS = /^\s*(?:[\w.$]+\s*:\s*)*/;

const MOST_FORMS = 4;

export const highlighting = syntaxHighlighting(
  HighlightStyle.define(
    (['comment', 'string', 'number', 'keyword', 'meta', 'labelName', 'atom'] as const).map((name) => ({
      tag: tags[name],
      class: `token-${name}`,
    })),
  ),
);

function helpFor({ instructions }: Language, word: string): InstructionHelp[] | undefined {
  return Object.hasOwn(instructions, word.toLowerCase()) ? instructions[word.toLowerCase()] : undefined;
}

const mnemonicOf = (line: string): string => WORD.exec(line.replace(LABELS, '').split(/\s/)[0])?.[0] ?? '';

/** In one line: the form with as many operands as the statement has, its formula if it has one, and the idea. */
export function briefHelp(language: Language, statement: string): string | undefined {
  const mnemonic = mnemonicOf(statement);
  const forms = helpFor(language, mnemonic);
  if (!forms) return undefined;
  const commas = (text: string): number => text.split(',').length;
  const [code] = statement.split(new RegExp(language.comment.pattern));
  const { syntax, meaning = '' } = forms.find((form) => commas(form.syntax) === commas(code)) ?? forms[0];
  const summary = language.summaries[mnemonic.toLowerCase()]?.split('\n')[0];
  const isFormula = /←|go to/.test(meaning) && !summary?.includes('←');
  return [`${mnemonic} ${syntax}`, (isFormula || !summary) && meaning, summary].filter(Boolean).join('  ·  ');
}

function drawHelp(language: Language, mnemonic: string): HTMLElement {
  const forms = helpFor(language, mnemonic)!;
  const [summary, ...list] = language.summaries[mnemonic.toLowerCase()]?.split('\n') ?? [];
  const draw = ({ syntax, meaning, encoding }: InstructionHelp): HTMLElement =>
    element(
      'div',
      {},
      element('b', {}, `${mnemonic} ${syntax}`),
      meaning && element('div', {}, meaning),
      encoding && element('div', { class: 'dim' }, encoding),
    );
  const more =
    forms.length > MOST_FORMS
      ? element('div', { class: 'dim' }, `and ${forms.length - MOST_FORMS} more forms`)
      : undefined;
  const words =
    summary &&
    element('div', { class: 'summary' }, element('b', {}, summary), ...list.map((line) => element('div', {}, line)));
  return element('div', { class: 'help' }, words, ...forms.slice(0, MOST_FORMS).map(draw), more);
}

export function assemblySyntax(language: Language): Extension {
  const comment = new RegExp(`^(?:${language.comment.pattern})`);
  const registers = new Set(language.registers);
  const token = (stream: StringStream, state: { isInOperands: boolean }): string | null => {
    if (stream.sol()) state.isInOperands = false;
    if (stream.eatSpace()) return null;
    if (comment.test(stream.string.slice(stream.pos))) return (stream.skipToEnd(), 'comment');
    if (stream.match(STRING)) return 'string';
    if (!state.isInOperands && stream.match(/^[\w.$]+\s*:/)) return 'labelName';
    if (stream.match(NUMBER)) return 'number';
    if (!stream.match(WORD)) {
      if (stream.next() === ';') state.isInOperands = false;
      return null;
    }
    const word = stream.current().toLowerCase();
    if (state.isInOperands) return registers.has(word) || /^[$%]/.test(word) ? 'atom' : null;
    state.isInOperands = true;
    return word.startsWith('.') ? 'meta' : helpFor(language, word) ? 'keyword' : null;
  };
  const languageData = { commentTokens: { line: language.comment.sign } };
  return [
    StreamLanguage.define({ startState: () => ({ isInOperands: false }), token, languageData }),
    autocompletion({ override: [completer(language, comment)], icons: false, selectOnOpen: false }),
    hoverTooltip(({ state }, position) => {
      const line = state.doc.lineAt(position);
      const mnemonic = mnemonicOf(line.text);
      const start = line.from + LABELS.exec(line.text)![0].length;
      const forms = position >= start && position <= start + mnemonic.length && helpFor(language, mnemonic);
      return forms
        ? { pos: start, end: start + mnemonic.length, create: () => ({ dom: drawHelp(language, mnemonic) }) }
        : null;
    }),
  ];
}

function completer(language: Language, comment: RegExp): (context: CompletionContext) => CompletionResult | null {
  const statements: Completion[] = [
    ...Object.entries(language.instructions).map(([label, forms]) => {
      return { label, detail: forms[0].syntax, info: () => drawHelp(language, label) };
    }),
    ...language.directives.map((label) => ({ label })),
  ];
  const registers = language.registers.map((label) => ({ label }));
  const commentAnywhere = new RegExp(comment.source.slice(1));
  return (context) => {
    const { state, pos, explicit } = context;
    const word = context.matchBefore(WORD);
    if (!explicit && (!word || /^\d/.test(word.text))) return null;
    const from = word?.from ?? pos;
    const before = state.sliceDoc(state.doc.lineAt(pos).from, from);
    if (before.includes('"') || commentAnywhere.test(before)) return null;
    if (before.replace(LABELS, '') === '') return { from, options: statements, validFor: /^[\w.]*$/ };
    const labels = [...state.doc.toString().matchAll(/^[ \t]*([A-Za-z_][\w.$]*):/gm)].map(([, label]) => ({ label }));
    return { from, options: [...registers, ...labels], validFor: /^[\w.$%]*$/ };
  };
}

const C_KEYWORDS =
  /^(?:break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|inline|int|long|return|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void|volatile|while|bool|class|namespace|template)\b/;

/** For the sources that debugging information names, which are only read. */
export const C_SYNTAX = StreamLanguage.define({
  startState: () => ({ isInComment: false }),
  token(stream, state) {
    if (state.isInComment || stream.match('/*')) {
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return 'comment';
    }
    if (stream.match(/^\/\/.*/)) return 'comment';
    if (stream.match(/^#\s*\w+/)) return 'meta';
    if (stream.match(STRING)) return 'string';
    if (stream.match(C_KEYWORDS)) return 'keyword';
    if (stream.match(/^\d[\w.]*/)) return 'number';
    if (!stream.match(/^\w+/)) stream.next();
    return null;
  },
});
