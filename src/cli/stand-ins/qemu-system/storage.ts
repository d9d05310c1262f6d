// -drive, -hda to -hdd, -pflash and -virtfs.
import { InputError } from '../../../machine/errors.js';
import { Properties } from '../../../network/properties.js';
import type { Drive } from '../../../session/host.js';
import type { Options } from '../../../session/spec.js';
import type { Given } from './flags.js';

const IDE_DEVICES = ['ide-hd', 'ide-drive'];
const VIRTIO_DEVICES = ['virtio-blk-pci', 'virtio-blk'];
export const DISK_DEVICES = [...IDE_DEVICES, ...VIRTIO_DEVICES];
export const SHARE_DEVICES = ['virtio-9p-pci', 'virtio-9p'];

const HD_FLAGS: readonly string[] = ['hda', 'hdb', 'hdc', 'hdd'];

type Image = Drive & { file: string };

/** A disk with no unit of its own gets the first that is free when its turn comes. */
export function disksOf(given: Given): Options {
  const ide: Image[] = [];
  const virtio: Image[] = [];
  const unattached = new Map<string | undefined, Image>();
  let flash: Image | undefined;
  const attach = (image: Image, wanted?: number, from = 0): void => {
    let unit = wanted ?? from;
    const isTaken = (): boolean => ide.some((other) => other.unit === unit);
    while (wanted === undefined && isTaken()) unit++;
    if (isTaken()) throw new InputError(`two disks are given for IDE unit ${unit}`);
    ide.push({ ...image, unit });
  };
  for (const { flag, value } of given.words) {
    if (HD_FLAGS.includes(flag)) attach({ file: value }, HD_FLAGS.indexOf(flag));
    if (flag === 'pflash') flash = { file: value };
    if (flag !== 'drive') continue;
    const drive = new Properties('-drive', value);
    const [kind = 'ide', id, image] = [drive.text('if'), drive.text('id'), imageOf(drive)];
    const [index, bus = 0, unit] = [drive.number('index', 3), drive.number('bus', 1), drive.number('unit', 1)];
    if (kind === 'ide') attach(image, index ?? (unit === undefined ? unit : 2 * bus + unit), 2 * bus);
    else if (kind === 'virtio') virtio.push(image);
    else if (kind === 'none') unattached.set(id, image);
    else if (kind === 'pflash') flash = image;
    else drive.refuse(`mipsbox has no ${kind} disks; use if=ide or if=virtio`);
    drive.finish();
  }
  const imageFor = (device: Properties): Image => {
    const id = device.needed('drive');
    const image = unattached.get(id) ?? device.refuse(`no free -drive has if=none,id=${id}`);
    unattached.delete(id);
    device.ignore('driver', 'id', 'bootindex');
    device.finish();
    return image;
  };
  for (const device of given.devices(IDE_DEVICES)) {
    const [bus, unit] = [device.text('bus') ?? 'ide.0', device.number('unit', 1)];
    if (!/^ide\.[01]$/.test(bus)) device.refuse(`there is no bus ${bus}; use ide.0 or ide.1`);
    const first = 2 * Number(bus.at(-1));
    attach(imageFor(device), unit === undefined ? unit : first + unit, first);
  }
  for (const device of given.devices(VIRTIO_DEVICES)) {
    device.ignore('bus', 'disable-modern');
    virtio.push(imageFor(device));
  }
  for (const file of [given.own.disk ?? []].flat()) attach({ file: file as string });
  const images = [...ide, ...virtio.map((image) => ({ ...image, isVirtio: true }))];
  const how = ({ file: _, ...drive }: Image): Drive => drive;
  return {
    ...(images.length > 0 && { disk: images.map(({ file }) => file), drives: images.map(how) }),
    ...(flash && { flash: flash.file, flashDrive: [how(flash)] }),
    ...(given.has('snapshot') && { discardWrites: true }),
  };
}

function imageOf(drive: Properties): Image {
  const [format, media = 'disk'] = [drive.text('format', 'driver'), drive.text('media')];
  if (format !== undefined && format !== 'raw' && format !== 'qcow2')
    drive.refuse(`mipsbox reads raw and qcow2 images, not ${format}`);
  if (media !== 'disk') drive.refuse(`mipsbox has no ${media} drive`);
  drive.ignore(
    'cache',
    'cache.direct',
    'cache.writeback',
    'cache.no-flush',
    'aio',
    'discard',
    'detect-zeroes',
    'werror',
    'rerror',
    'copy-on-read',
    'file.locking',
  );
  return {
    file: drive.text('file.filename') ?? drive.needed('file'),
    format: format as Drive['format'],
    readOnly: drive.switch('readonly') ?? drive.switch('read-only'),
    discardWrites: drive.switch('snapshot'),
  };
}

export function sharesOf(given: Given): Options {
  const folderOf = (properties: Properties): { path: string; readOnly?: boolean } => {
    if (properties.needed('fsdriver') !== 'local') properties.refuse('mipsbox has only the driver local');
    // Every model comes to the same here: the files are the user's, and the guest sees them as root's.
    properties.ignore('security_model', 'multidevs', 'writeout', 'fmode', 'dmode');
    const folder = { path: properties.needed('path'), readOnly: properties.switch('readonly') };
    properties.finish();
    return folder;
  };
  const fsdevs = new Map(
    given.all('fsdev').map((value) => {
      const fsdev = new Properties('-fsdev', value, 'fsdriver');
      return [fsdev.needed('id'), folderOf(fsdev)];
    }),
  );
  const shares = [
    ...given.all('virtfs').map((value) => {
      const virtfs = new Properties('-virtfs', value, 'fsdriver');
      virtfs.ignore('id');
      return { tag: virtfs.needed('mount_tag'), ...folderOf(virtfs) };
    }),
    ...given.devices(SHARE_DEVICES).map((device) => {
      const [id, tag] = [device.needed('fsdev'), device.needed('mount_tag')];
      device.ignore('driver', 'id', 'bus');
      device.finish();
      return { tag, ...(fsdevs.get(id) ?? device.refuse(`no -fsdev has id=${id}`)) };
    }),
  ];
  if (shares.length === 0) return {};
  const share = [...shares.map(({ path }) => path), ...(given.own.share ?? [])];
  return { share, mounts: shares.map(({ tag, readOnly }) => ({ tag, readOnly })) };
}
