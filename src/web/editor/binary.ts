import { EditorState } from '@codemirror/state';
import { EditorView, type EditorViewConfig } from '@codemirror/view';

const SHOWN_BYTES = 4096;
const ROW_BYTES = 16;

const digits = (value: number, count: number): string => value.toString(16).padStart(count, '0');

/** How a file that is not text begins, in hexadecimal. */
export function binaryView(name: string, bytes: Uint8Array): EditorViewConfig {
  const lines = [`${bytes.length.toLocaleString('en')} bytes of data, which the program can open as "${name}".`, ''];
  for (let at = 0; at < Math.min(bytes.length, SHOWN_BYTES); at += ROW_BYTES) {
    const row = [...bytes.subarray(at, at + ROW_BYTES)];
    const values = row.map((byte) => digits(byte, 2)).join(' ');
    const text = String.fromCharCode(...row).replace(/[^ -~]/g, '·');
    lines.push(`${digits(at, 4)}  ${values.padEnd(3 * ROW_BYTES)} ${text}`);
  }
  if (bytes.length > SHOWN_BYTES) lines.push('…');
  const attributes = { 'aria-label': `The bytes of ${name}`, tabindex: '0', class: 'binary' };
  return {
    doc: lines.join('\n'),
    extensions: [EditorState.readOnly.of(true), EditorView.contentAttributes.of(attributes)],
  };
}
