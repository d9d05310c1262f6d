// What each of some dropped files is for. Nobody is asked, so it goes by their contents and their names.
import { startsWith, type NamedFile } from '../formats/file.js';
import { isQcow2 } from '../formats/qcow2/header.js';
import { isDiskImage } from '../formats/wrong-files.js';
import { kernelFor } from '../hosted/index.js';
import { SECTOR_SIZE } from '../machine/disk.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import type { Host } from '../session/host.js';
import { identify, unpack } from '../session/identify.js';

type Role = 'program' | 'kernel' | 'rom' | 'initrd' | 'disk' | 'other';

export type Roles = Partial<Record<'program' | 'kernel' | 'rom' | 'initrd', string>> & { disks: string[] };

/** No simulator starts a program up here, so one that was assembled to start here expects a whole machine. */
const KERNEL_SPACE = 0x8000_0000;

const ROM_NAME = /(^|[\W_])(rom|bios)([\W_]|$)/i;

/** A program can open the files that come with it. A machine refuses any that it would have to leave out. */
export function rolesOf(names: readonly string[], host: Host): Roles {
  const found = names.map((name) => ({ name, role: roleOf(host.readFile(name), host) }));
  const all = (wanted: Role): string[] => found.filter(({ role }) => role === wanted).map(({ name }) => name);
  const [program] = all('program');
  if (program && all('kernel').length === 0) return { program, disks: [] };
  const [kernel, rom, initrd] = (['kernel', 'rom', 'initrd'] as const).map((role) => {
    const [first, second] = all(role).map(printable);
    if (second) throw new InputError(`${first} and ${second} are both for the ${role}; open one of them`);
    return all(role)[0];
  });
  const disks = all('disk');
  if (names.length > 0 && !(kernel ?? rom ?? disks[0])) {
    if (initrd) throw new InputError(`${printable(initrd)} is an initrd; open it together with its kernel`);
    throw new InputError('none of these files is a source, an ELF file, a ROM or a disk image');
  }
  const [stray] = [...all('program'), ...all('other')];
  if (stray) {
    const remedy = 'If it is a ROM, an initrd or a disk, give it a name such as a.rom, initrd or a.img';
    throw new InputError(`a machine has no place for ${printable(stray)}. ${remedy}`);
  }
  return { kernel, rom, initrd, disks };
}

/** Undefined for a text, such as a C source, which only goes along. */
function roleOf(packed: NamedFile, host: Host): Role | undefined {
  const { name } = packed;
  if (/^initr|\.cpio(\.\w+)?$/i.test(name)) return 'initrd';
  const { bytes } = unpack(packed, host);
  const found = identify({ name, bytes });
  if (found.kind === 'object') return 'program';
  if (found.kind === 'elf') {
    const { assembled, elf } = found;
    if (assembled ? assembled.entry < KERNEL_SPACE : kernelFor(elf)?.takes(elf)) return 'program';
  }
  if (found.kind === 'elf' || found.kind === 'hex') return ROM_NAME.test(name) ? 'rom' : 'kernel';
  if (startsWith(bytes, '07070')) return 'initrd';
  if (isDiskImage(bytes) || isQcow2(bytes)) return 'disk';
  if (ROM_NAME.test(name) || /\.bin(\.gz)?$/i.test(name)) return 'rom';
  if (/\.(img|raw|disk|iso|vmdk|vdi|vhdx?)(\.\w+)?$/i.test(name)) return 'disk';
  return !bytes.includes(0) ? undefined : bytes.length % SECTOR_SIZE === 0 ? 'disk' : 'other';
}
