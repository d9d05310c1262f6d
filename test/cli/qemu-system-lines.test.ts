// Command lines as real projects have them, and the specs that they come to.
import { describe, expect, test } from 'vitest';
import { Given } from '../../src/cli/stand-ins/qemu-system/flags.js';
import { requestOf } from '../../src/cli/stand-ins/qemu-system/request.js';

const M = 2 ** 20;

function parse(line: string, variable = '') {
  const [command, ...args] = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  return requestOf(new Given(args, variable), command);
}

const mips = (flags, variable?) => parse(`qemu-system-mips -kernel k ${flags}`, variable);

describe('the line of', () => {
  const MOS = `qemu-system-mipsel -cpu 4Kc -m 64 -nographic -M malta -drive id=ide0,file=target/fs.img,if=ide,format=raw
    -drive id=ide1,file=target/empty.img,if=ide,format=raw -no-reboot -kernel target/mos`;

  test("BUAA's MOS", () => {
    expect(parse(MOS).spec).toEqual({
      ...{ command: 'boot', board: 'malta', endian: 'little', cpu: '4Kc', memory: 64 * M, kernel: 'target/mos' },
      ...{ reboot: false, serial: ['mon:stdio'], disk: ['target/fs.img', 'target/empty.img'] },
      drives: [0, 1].map((unit) => ({ unit, format: 'raw' })),
    });
    expect(parse(`${MOS} -s -S`)).toMatchObject({ startsPaused: true, gdb: { host: '127.0.0.1', port: 1234 } });
    expect(parse(`${MOS} -serial pty`)).toMatchObject({ spec: { serial: ['pty'] }, monitors: [{ kind: 'stdio' }] });
  });

  const ZEPHYR =
    '-net none -pidfile qemu.pid -chardev stdio,id=con,mux=on -serial chardev:con -mon chardev=con,mode=readline';

  test("Zephyr's Malta, whose console is the third port", () => {
    const line = `qemu-system-mips -machine malta -nographic -serial null -serial null ${ZEPHYR}
      -icount shift=3,align=off,sleep=off -rtc clock=vm -kernel zephyr.elf`;
    const request = parse(line);
    expect(request).toMatchObject({ pidFile: 'qemu.pid', monitors: [], serial: [{}, {}, { isShared: true }] });
    expect(request.spec).toMatchObject({
      serial: ['null', 'null', 'stdio'],
      clock: 'virtual',
      nsPerInstruction: 8,
      realIdle: false,
    });
    expect(request.spec.net).toBeUndefined();
    const piped = parse(line.replace('stdio,id=con,mux=on', 'pipe,id=con,mux=on,path=qemu-fifo'));
    expect([piped.spec.serial, piped.monitors]).toEqual([['null', 'null', 'pipe:qemu-fifo'], []]);
    expect(parse(line.replace('stdio,id=con', 'pty,id=con')).spec.serial).toEqual(['null', 'null', 'pty']);
  });

  test("Zephyr's LEON3", () => {
    const { spec } = parse(
      `qemu-system-sparc -nographic -machine leon3_generic -m 1G -icount auto ${ZEPHYR} -kernel zephyr.elf`,
    );
    expect(spec).toMatchObject({
      board: 'leon3',
      memory: 1024 * M,
      clock: 'virtual',
      realIdle: true,
      serial: ['stdio'],
    });
  });

  test("Buildroot's board notes", () => {
    const { spec } = parse(`qemu-system-mipsel -M malta -kernel output/images/vmlinux -serial stdio
      -drive file=output/images/rootfs.ext2,format=raw -append "rootwait root=/dev/sda" -net nic,model=pcnet -net user`);
    expect(spec).toMatchObject({
      append: 'rootwait root=/dev/sda',
      net: ['user,model=pcnet'],
      memory: 128 * M,
      reboot: true,
    });
  });

  test("OpenWrt's qemustart", () => {
    const line = 'qemu-system-mips -machine malta -cpu 24Kc -nographic -kernel k -drive file=rootfs,format=raw';
    expect(parse(line).spec).toMatchObject({ cpu: '24Kc', endian: 'big', disk: ['rootfs'] });
    const cards = '-netdev bridge,id=wan,br=br-wan -device pcnet,netdev=wan,mac=52:54:00:01:02:03';
    expect(() => parse(`${line} ${cards}`)).toThrow('-netdev: mipsbox has no bridge network');
  });

  test('Embox', () => {
    const card = '-net nic,vlan=0,model=mipsnet,macaddr=AA:BB:CC:DD:EE:02 -net user,vlan=0';
    expect(
      parse(`qemu-system-mips -M mipssim -kernel ./build/base/bin/embox -m 256 ${card} -nographic`).spec,
    ).toMatchObject({
      board: 'mipssim',
      net: ['user,model=mipsnet,mac=AA:BB:CC:DD:EE:02'],
    });
    expect(parse('qemu-system-sparc -M leon3_generic -cpu LEON3 -kernel embox -m 128 -nographic').spec.board).toBe(
      'leon3',
    );
  });

  test('xv6-mips and ucore-thumips', () => {
    expect(
      parse('qemu-system-mipsel -serial mon:stdio -hdb fs.img -kernel kernel -smp 1 -m 256 -M mips -S -gdb tcp::25000'),
    ).toMatchObject({
      spec: { board: 'r4k', disk: ['fs.img'], drives: [{ unit: 1 }] },
      gdb: { port: 25000 },
    });
    const { spec } = parse('qemu-system-mipsel -M mipssim -m 32M -serial stdio -bios boot/loader.bin');
    expect(spec).toMatchObject({ rom: 'boot/loader.bin', memory: 32 * M });
  });

  test('SweetAda, which serves the monitor and the port by Telnet', () => {
    const request = parse(`qemu-system-mips -M mipssim -cpu 24Kf -m 16 -bios kernel.rom
      -monitor telnet:localhost:4445,server,nowait -serial chardev:SERIALPORT0 -S -gdb tcp:localhost:1234,ipv4
      -chardev socket,id=SERIALPORT0,port=4446,host=localhost,ipv4=on,server=on,telnet=on,wait=on`);
    expect(request).toMatchObject({ monitors: [{ isTelnet: true, waits: false }], gdb: { port: 1234 } });
  });

  test.each([
    'qemu-system-sparc -M leon3_generic --nographic --kernel image',
    'qemu-system-sparc -no-reboot -nographic -M leon3_generic -m 64M -kernel image -s -S',
  ])('a LEON3 project: %s', (line) => {
    expect(parse(line).spec).toMatchObject({ board: 'leon3', kernel: 'image', serial: ['mon:stdio'] });
  });
});

// prettier-ignore
test.each([
  ['-m size=1.5g', { memory: 1536 * M }],
  ['-M type=malta,accel=tcg -M usb=off -smp cpus=1 -vga none', { board: 'malta' }],
  ['-hdc c -drive file=a,,b -drive file=d,index=3,snapshot=on -drive file=b,readonly=on', {
    disk: ['c', 'a,b', 'd', 'b'], drives: [{ unit: 2 }, { unit: 0 }, { unit: 3, discardWrites: true }, { unit: 1, readOnly: true }] }],
  ['-drive file=a,if=none,id=x -device ide-hd,drive=x,bus=ide.1 -snapshot', { drives: [{ unit: 2 }], discardWrites: true }],
  ['disk.img', { disk: ['disk.img'] }],
  ['-drive if=pflash,file=f,format=raw', { flash: 'f', flashDrive: [{ format: 'raw' }] }],
  ['-display none', { serial: ['null'] }],
  ['-nodefaults -nographic', { serial: ['null'] }],
  ['-serial vc -serial file:log', { serial: ['stdio', 'file:log'] }],
  ['-chardev socket,id=s,port=4444,server=on,wait=off -serial chardev:s', { serial: ['tcp::4444,server=on,wait=off'] }],
  ['-netdev user,id=n,hostfwd=tcp::2222-:22 -device virtio-net-pci,netdev=n -object filter-dump,id=d,netdev=n,file=p', {
    net: ['type=user,hostfwd=tcp::2222-:22,model=virtio-net-pci'], pcap: 'p' }],
  ['-net nic -nic socket,listen=:1', { net: ['none', 'socket,listen=:1'] }],
  ['-virtfs local,path=.,mount_tag=t,security_model=mapped-xattr,readonly', { share: ['.'], mounts: [{ tag: 't', readOnly: true }] }],
  ['-d int,guest_errors -D log', { trace: ['exceptions'], traceFile: 'log' }],
  ['-rtc base=2006-06-17T16:01:21', { date: Date.UTC(2006, 5, 17, 16, 1, 21) }],
  ['-semihosting-config enable=on,arg=prog,arg=one', { semihosting: true, args: ['one'] }],
  ['-rtc base=2006-6-7', { date: Date.UTC(2006, 5, 7) }],
  ['-m 0x40 -show-cursor -audio none', { memory: 64 * M }],
  ['-d in_asm,cpu,mmu', { trace: ['instructions', 'exceptions'] }],
  ['-drive file=v,if=virtio,readonly=on -hda a -drive file=w,if=none,id=w -device virtio-blk-pci,drive=w', {
    disk: ['a', 'v', 'w'], drives: [{ unit: 0 }, { isVirtio: true, readOnly: true }, { isVirtio: true }] }],
  ['-redir tcp:2222::22 -tftp boot', { net: ['user,hostfwd=tcp::2222-:22,tftp=boot'] }],
  ['-net nic,model=ne2k_pci -net user -redir udp:69:10.0.2.16:69', { net: ['user,model=ne2k_pci,hostfwd=udp::69-10.0.2.16:69'] }],
  ['-chardev serial,id=s,path=/dev/ttyUSB0 -serial chardev:s', { serial: ['/dev/ttyUSB0'] }],
  ['-action reboot=shutdown', { reboot: false }],
  ['--gdb 1234 --monitor --stats - -hda a --disk b', { gdb: 1234, monitor: true, stats: '-', disk: ['a', 'b'] }],
])('%s', (flags, spec) => {
  expect(mips(flags).spec).toMatchObject(spec);
});

test('-icount does nothing without a shift', () => {
  expect(mips('-icount sleep=off').spec).toEqual(mips('').spec);
});

test('there is no network unless a flag asks for one', () => {
  for (const flags of ['', '-nic none', '-net none', '-netdev user,id=unused'])
    expect(mips(flags).spec.net).toBeUndefined();
});

test("MIPSBOX_FLAGS adds to a Makefile's line, and overrides it", () => {
  expect(mips('-m 64 -nic user', '--memory 256M --web --forward 2222:22').spec).toMatchObject({
    ...{ memory: 256 * M, web: 0, net: ['user'], forward: ['2222:22'] },
  });
});

test.each([
  ['-M fuloong2e', 'no fuloong2e board'],
  ['-cpu 74Kf', 'no 74Kf; use 24Kf'],
  ['-smp 2', 'one CPU'],
  ['-m lots', '"lots" is not a size'],
  ['-vga std', 'no graphics card'],
  ['-cdrom x.iso', 'does not have -cdrom'],
  ['-frobnicate', 'does not have -frobnicate'],
  ['-append', '-append needs a value'],
  ['-hda a -drive file=b,index=0', 'two disks are given for IDE unit 0'],
  ['-drive file=a,if=scsi', 'no scsi disks'],
  ['-drive file=a,if=none,id=x -device ide-hd,drive=x -device virtio-blk,drive=x', 'no free -drive'],
  ['-drive file=a,format=vmdk', 'not vmdk'],
  ['-drive file=a,cyls=3', 'does not have the property cyls'],
  ['-device e1000', 'no e1000'],
  ['-device pcnet,netdev=n', 'no free -netdev has id=n'],
  ['-nic tap', 'no tap network'],
  ['-nic user,hostfwd=2222:22', 'hostfwd takes'],
  ['-nic user,hostfwd=tcp::1-10.9.9.9:1', 'not in the network'],
  ['-nic user,restrict=maybe', 'restrict takes on or off'],
  ['-nic user,smb=/tmp', 'does not have the property smb'],
  ['-nic user,mac=01:00:00:00:00:00', "not a card's address"],
  ['-serial braille', 'no "braille"'],
  ['-nographic -daemonize', 'leaves no stdio'],
  ['-redir 22', '-redir takes'],
  ['-net none -tftp .', 'need a user-mode network'],
  ['-rtc base=2006-13-1', 'base takes'],
  ['-serial chardev:c', 'no -chardev has id=c'],
  ['-chardev stdio,id=c -mon chardev=c,mode=control', 'no QMP'],
  ['-gdb stdio', '-gdb takes tcp'],
  ['-d op_opt', 'does not log op_opt'],
  ['-icount shift=1,rr=record', '--record'],
])('%s is refused by name', (flags, complaint) => {
  expect(() => mips(flags)).toThrow(complaint);
});
