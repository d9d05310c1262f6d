// --save, --restore, --record and --replay, and the monitor's `save` and `restore`.
import { isFields, type Fields } from '../../debug/machine-state.js';
import { LARGEST_FILE } from '../../formats/file.js';
import { InputError } from '../../machine/errors.js';
import { writeWhole, type Drive, type OutputFile } from '../host.js';
import { MiniOs } from '../mini-os.js';
import { openOutput, type Reported } from '../outputs.js';
import type { Spec } from '../spec.js';
import type { Steering } from '../steering.js';
import { openRecording, record, type RecordingFile } from './recordings.js';
import { concerning, openSnapshot, takeSnapshot, type SnapshotFile } from './snapshots.js';
import { recallSpec, storeSpec } from './stored-spec.js';

interface Saveable extends Reported {
  readonly exit: { status: number } | undefined;
  steer(): Steering;
}

/** Whether the guest can change the file of a disk or of the flash. */
function keepsWrites({ disk = [], drives = [], flash, flashDrive = [], discardWrites }: Spec): boolean {
  const isKept = (drive: Drive = {}): boolean => !discardWrites && !drive.discardWrites && !drive.readOnly;
  return [disk].flat().some((_, n) => isKept(drives[n])) || (flash !== undefined && isKept(flashDrive[0]));
}

export class SavedRuns {
  private recording: RecordingFile | undefined;
  private snapshot: SnapshotFile | undefined;
  /** That of --save. */
  private file: OutputFile | undefined;

  constructor(private readonly session: Saveable) {}

  /** Before the machine is built: opens the files that the run starts from, and completes its spec from them. */
  recall(warn: (message: string) => void): MiniOs | undefined {
    const { spec, host } = this.session;
    const { restore, replay, add } = spec;
    if (spec.record !== undefined && replay !== undefined)
      throw new InputError('a replay cannot be recorded; copy the file instead');
    if ((spec.record ?? replay) !== undefined) spec.clock ??= 'virtual';
    let miniOs: MiniOs | undefined;
    const recallFrom = (path: string, fields: Fields): void =>
      concerning(path, () => {
        recallSpec(spec, fields, { path, host }, warn);
        if (spec.command === 'boot') miniOs ??= MiniOs.ofOrigin(host, fields.origin, restore !== undefined);
      });
    if (replay !== undefined) {
      this.recording = openRecording(host.readFile(replay), host);
      recallFrom(replay, this.recording.fields);
      spec.discardWrites = true;
      if (spec.command === 'run') spec.linuxCalls ??= 1;
    }
    if (restore !== undefined) {
      this.snapshot = openSnapshot(host.readFile(restore), host);
      recallFrom(restore, this.snapshot.fields);
      // A snapshot holds all of the default disk, and the mini OS has one whether or not anything is added to it.
      if ((spec.kernel ?? spec.rom) === undefined) spec.add = add;
    }
    // A snapshot that was saved during a replay goes on with all of today's calls.
    if (replay === undefined) spec.linuxCalls = spec.record !== undefined && spec.command === 'run' ? 2 : undefined;
    return miniOs;
  }

  /** Takes the new machine to the snapshot of --restore. */
  restore(): void {
    const { snapshot, session } = this;
    if (!snapshot) return;
    const { machine } = session.system;
    snapshot.applyTo(session.system);
    this.snapshot = undefined;
    // This process has a stdin of its own, which follows whatever was still unread.
    machine.console.state.ended = false;
    const { exit } = snapshot.fields;
    if (isFields(exit))
      machine.stop({ reason: 'exit', status: Number(exit.status) & 0xff, message: 'the guest had already ended' });
  }

  /** Just before the first instruction. */
  begin(): void {
    const { session } = this;
    const { spec, host } = session;
    if (spec.save !== undefined) this.file = openOutput(session, 'save', { holds: 'snapshot', succeeds: spec.restore });
    this.recording?.replayOn(session.steer().control);
    if (spec.record === undefined) return;
    const { control, closers } = session.steer();
    const open = (): OutputFile => openOutput(session, 'record', { holds: 'recording' });
    closers.push(
      record(control, open, host, MiniOs.naming(session.system.machine, { origin: this.originFor(spec.record) })),
    );
    if (keepsWrites(spec)) {
      session.system.machine.warn('a replay needs the disk as it is now; keep a copy, or record with --discard-writes');
    }
  }

  /** After the last instruction. */
  finish(): void {
    if (this.file) this.writeSnapshot(this.file, this.session.spec.save!);
  }

  /** The machine must be paused. A snapshot may always replace another, as a saved game does. */
  save(path: string): void {
    this.writeSnapshot(this.session.host.create(path, { writer: 'save', holds: 'snapshot', succeeds: path }), path);
  }

  /** Takes a steered machine to a snapshot of itself. */
  goTo(path: string): Promise<void> {
    const { host, system } = this.session;
    const snapshot = openSnapshot(host.readFile(path), host);
    return this.session.steer().control.restart(() => snapshot.applyTo(system));
  }

  private writeSnapshot(file: OutputFile, path: string): void {
    const { system, host, exit } = this.session;
    const bytes = takeSnapshot(system, host, {
      origin: this.originFor(path),
      ...(exit && { exit: { status: exit.status } }),
    });
    // It could not be read back.
    if (bytes.length > LARGEST_FILE) throw new InputError('the snapshot would be larger than the limit of 1G');
    writeWhole(file, bytes);
  }

  private originFor(path: string): Fields {
    const { spec, host } = this.session;
    return storeSpec(spec, { path, host });
  }
}
