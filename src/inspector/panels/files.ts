import type { RunControl } from '../../debug/control.js';
import { decodeText } from '../../formats/text.js';
import { printable } from '../../machine/text.js';
import { grouped } from '../../timing/views/table.js';
import type { Block, Row } from '../protocol.js';
import { note, type Panel, type PanelContext } from './panel.js';

const PREVIEW_BYTES = 8192;

const HELP =
  'The program may read these, and write others. Drop a file on the page to add it. A reset forgets what was written.';

/** Its input is the name of the file to show. */
export function filesPanel(_control: RunControl, { files }: PanelContext): Panel[] {
  if (!files) return [];
  function draw(chosen: string): Block[] {
    const rows = [...files!].map(([name, { length }]): Row => ({
      current: name === chosen,
      cells: [
        {
          text: printable(name),
          tone: 'accent',
          hint: 'Show it',
          click: { type: 'open', panel: 'files', input: name },
        },
        grouped(length),
        { text: 'Download', tone: 'accent', click: { type: 'download', name } },
      ],
    }));
    const bytes = files!.get(chosen);
    return [
      { kind: 'table', columns: ['Name', 'Bytes', 'Save'], numeric: [1], rows },
      bytes ? preview(chosen, bytes) : note(HELP),
    ];
  }
  return [{ id: 'files', title: 'Files', group: 'Program', draw }];
}

function preview(name: string, bytes: Uint8Array): Block {
  // A character that was cut short would make all the UTF-8 before it look like a code page.
  let end = PREVIEW_BYTES;
  while (end > PREVIEW_BYTES - 3 && (bytes[end] & 0xc0) === 0x80) end--;
  const start = bytes.subarray(0, end);
  if (start.includes(0)) return note(`${printable(name)} is not text. Download it to see it.`);
  const lines = decodeText(start).text.split(/\r?\n/);
  const rows = lines.map((line, n): Row => ({
    cells: [{ text: String(n + 1), tone: 'dim' }, printable(line.replaceAll('\t', '    '))],
  }));
  const title = printable(name) + (bytes.length > start.length ? `, the first ${grouped(start.length)} bytes` : '');
  return { kind: 'table', title, numeric: [0], wrap: true, rows };
}
