// Files that come from outside: from the user's disk, or from the site.
import { hasSourceName, looksLikeSource, startsWith, type NamedFile } from '../formats/file.js';
import { decodeText } from '../formats/text.js';
import { isDiskImage } from '../formats/wrong-files.js';
import { isCompiledSource } from './compiled-sources.js';
import { element } from './dom.js';
import { Refusal } from './remote.js';

const LARGEST_BYTES = 2 ** 30;
const LARGEST_TEXT_BYTES = 4 << 20;

const isLoadable = ({ name, bytes }: NamedFile): boolean =>
  /\.(obj|i?hex|srec|s[123][789]|mot)$/i.test(name) || startsWith(bytes, '\x7fELF');

/** Whether the editor would spoil it. A source may be in a code page, or end in the padding of an old disk. */
export function isBinary(file: NamedFile): boolean {
  const { name, bytes } = file;
  if (isLoadable(file) || (bytes[0] === 0 && bytes[1] === 0)) return true;
  const isSource = hasSourceName(name) || looksLikeSource(bytes) || isCompiledSource(file);
  if (isSource) return decodeText(bytes.subarray(0, 0x1000)).text.replace(/\0+$/, '').includes('\0');
  if (bytes.length > LARGEST_TEXT_BYTES || decodeText(bytes).singleByte) return true;
  const isUtf16 = startsWith(bytes, '\xff\xfe') || startsWith(bytes, '\xfe\xff');
  return !isUtf16 && bytes.some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1b));
}

/** The one to assemble, if any is. */
export function sourceAmong(files: readonly NamedFile[]): NamedFile | undefined {
  const isLikely = (file: NamedFile): boolean =>
    looksLikeSource(file.bytes) || (/\.m4?$/i.test(file.name) && !isBinary(file));
  return files.find(({ name }) => hasSourceName(name)) ?? files.find(isLikely);
}

/** Whether they make a new machine. Otherwise they are sources and data, for a program that `isOpen` or among them. */
export function makeMachine(files: readonly NamedFile[], isOpen: boolean): boolean {
  if (files.some(isLoadable)) return true;
  if (sourceAmong(files)) return false;
  const isImage = ({ name, bytes }: NamedFile): boolean =>
    isDiskImage(bytes) || /^(vmlinu|initr)|\.(rom|img|iso|qcow2)(\.gz)?$/i.test(name);
  return files.some((file) => isBinary(file) && (!isOpen || isImage(file)));
}

export function readFiles(files: Iterable<File>): Promise<NamedFile[]> {
  const read = async (file: File): Promise<NamedFile> => {
    if (file.size > LARGEST_BYTES) throw new Refusal(`${file.name} is larger than the limit of 1G.`);
    const contents = await file.arrayBuffer().catch(() => undefined);
    if (!contents) throw new Refusal(`${file.name} cannot be read. If it is a folder, open the files in it.`);
    return { name: file.name, bytes: new Uint8Array(contents) };
  };
  return Promise.all([...files].map(read));
}

export function chooseFiles(chosen: (files: File[]) => void): void {
  const input = element('input', { type: 'file', multiple: true });
  input.addEventListener('change', () => chosen([...input.files!]));
  input.click();
}

/** It listens before the editor can, which would paste a file's text. */
export function acceptDrops(dropped: (files: File[]) => void): void {
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') dropped([...event.dataTransfer.files]);
    };
    addEventListener(type, listener, { capture: true });
  }
}

export async function fetchFromSite(path: string): Promise<NamedFile> {
  const url = URL.canParse(path, location.href) ? new URL(path, location.href) : undefined;
  if (url?.origin !== location.origin) throw new Refusal(`"${path}" is not on this site, so it was not opened.`);
  const response = await fetch(url, { mode: 'same-origin' }).catch(() => undefined);
  if (!response?.ok)
    throw new Refusal(`"${path}" could not be fetched${response ? `: status ${response.status}` : ''}.`);
  return { name: path.split(/[?#]/)[0].split('/').at(-1)!, bytes: new Uint8Array(await response.arrayBuffer()) };
}
