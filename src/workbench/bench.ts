// The machine that the workbench shows, and the making of the next one. A server and a worker each have a Bench.
import { BrowserHost } from '../browser/host.js';
import { placeAt } from '../debug/places.js';
import type { NamedFile } from '../formats/file.js';
import { Audience, type Greeting } from '../inspector/audience.js';
import type { Checked, Language, ProgramChoice } from '../inspector/protocol.js';
import type { Files, Workshop } from '../inspector/workshop.js';
import type { GuestConsole } from '../machine/console.js';
import { InputError } from '../machine/errors.js';
import type { Stop } from '../machine/stop.js';
import { printable } from '../machine/text.js';
import type { Host } from '../session/host.js';
import { Session, type Outlets } from '../session/session.js';
import type { Options, Spec } from '../session/spec.js';
import { timingOf } from '../timing/timing.js';
import { languageOf } from './language.js';
import { checkProgram, specFor } from './programs.js';
import { readAgain, readCompiledSource, sourcesOf } from './sources.js';

/** What differs between a server and a worker. */
export interface Home extends Pick<Outlets, 'windowSize'> {
  uploadBytes: number;
  /** Whether a program gets little memory unless it asks for all. */
  savesMemory?: boolean;
  /** What the machines of a page get from the host, besides the page's files. */
  lent: Partial<Pick<Host, 'miniOs' | 'sandbox' | 'kindAt' | 'guestPath'>>;
  /** Readies what `lent` will be asked for. */
  prepare?(spec: Spec): Promise<void>;
  /** Another machine has taken the stage. */
  follow(console: GuestConsole): void;
  /** A machine that a page made is over, and no other has replaced it. */
  ended(stop: Stop): void;
  fail(error: unknown): void;
}

/** The options of the command line that also hold for what is written in its page. Its outputs do not. */
const INHERITED = [
  'dirs',
  'sysroot',
  'env',
  'engine',
  'endian',
  'text',
  'data',
  'entry',
  'layout',
  'bitmapDisplay',
] as const;

const STREAMS = ['terminal', 'terminal', 'terminal'] as const;

const baseName = (path: string): string => path.split(/[\\/]/).at(-1)!;

export class Bench implements Workshop {
  readonly audience: Audience;
  readonly uploadBytes: number;
  private session: Session | undefined;
  /** The session of the command line, which its owner runs and ends, and the files that it read as they last were. */
  private given: { session: Session; files: Files } | undefined;
  /** How the present machine was made, if it was made here. */
  private recipe: { files: Files; spec: Spec; isFromHost?: boolean } | undefined;
  /** The files that the present machine's program can open, if they are in memory. */
  private guestFiles: Files | undefined;
  private base: Options = {};

  constructor(private readonly home: Home) {
    this.uploadBytes = home.uploadBytes;
    this.audience = new Audience(this, home.fail);
  }

  /** Shows a session that somebody else runs. */
  adopt(session: Session): void {
    const { spec } = session;
    this.base = Object.fromEntries(INHERITED.map((name) => [name, spec[name]]));
    this.given = { session, files: readAgain(session) };
    this.show(session, false);
  }

  check(files: Files, choice: ProgramChoice): Checked {
    const { dialect, files: used, problems } = checkProgram(choice, this.base, this.hostOf(files));
    return { dialect, files: used, problems };
  }

  language(dialect: string): Language {
    return languageOf(dialect);
  }

  source(name: string): string | undefined {
    const { session, recipe, given } = this;
    if (!session) return undefined;
    // A file that a page has sent must not be able to name the host's.
    const isTrusted = given && (!recipe || recipe.isFromHost);
    const host = isTrusted ? given.session.host : new BrowserHost(new Map(recipe?.files));
    return sourcesOf(session).textOf(name) ?? readCompiledSource(session, name, host);
  }

  file(name: string): Uint8Array {
    const bytes = this.guestFiles?.get(name);
    if (!bytes) throw new InputError(`the program has no file named ${printable(name)}`);
    return bytes;
  }

  async load(files: Files, choice: ProgramChoice, breakpoints: readonly string[] = []): Promise<void> {
    const mayBeSmall = Boolean(this.home.savesMemory && !choice.fullMemory);
    await this.start({ files, spec: specFor(choice, this.base, this.hostOf(files), mayBeSmall) }, breakpoints);
  }

  async rebuild(reversible = false): Promise<boolean> {
    const changed = this.changedOnHost(reversible);
    const recipe = changed ?? this.recipe;
    if (!recipe) return false;
    const { system, steering } = this.session!;
    const { status, points } = steering!.control;
    const breakpoints = points.all().flatMap(({ kind, address }) => {
      const place = placeAt(system, address);
      return kind !== 'break' ? [] : !changed ? address : place ? `${place.file}:${place.line}` : [];
    });
    const watchpoints = changed ? [] : points.all();
    const { control } = (await this.start(recipe, breakpoints)).steer();
    if (changed) this.given!.files = changed.files;
    for (const { kind, address, length } of watchpoints) {
      if (kind !== 'break') control.points.addWatchpoint(address, length, kind);
    }
    if (status === 'running') control.resume().catch(this.home.fail);
    return true;
  }

  /** Ends the machine, if it was made here. */
  close(): void {
    const { session } = this;
    this.session = undefined;
    if (session !== this.given?.session) session?.quit({ reason: 'exit', status: 0 });
  }

  /** If the program of the command line is the one on show, and has been edited or compiled since it was read. */
  private changedOnHost(evenIfSame: boolean): Bench['recipe'] {
    const { given } = this;
    const program = given?.session.spec.program as NamedFile | undefined;
    if (!given || !program || program.name !== (this.session?.spec.program as NamedFile | undefined)?.name)
      return undefined;
    const files = readAgain(given.session);
    const isSame = ([name, bytes]: readonly [string, Uint8Array]): boolean => {
      const old = given.files.get(name);
      return old?.length === bytes.length && old.every((byte, n) => byte === bytes[n]);
    };
    if (!files.has(program.name) || (!evenIfSame && [...files].every(isSame))) return undefined;
    const { args, dialect, delaySlots, memory, with: others = [] } = given.session.spec;
    const linked = others.map((other) => (other as NamedFile).name);
    return {
      isFromHost: true,
      files,
      spec: { ...this.base, command: 'run', program: program.name, with: linked, args, dialect, delaySlots, memory },
    };
  }

  private hostOf(files: Files): BrowserHost {
    return Object.assign(new BrowserHost(new Map(files)), this.home.lent);
  }

  /** If the new machine cannot be made, the old one stays. */
  private async start(
    recipe: NonNullable<Bench['recipe']>,
    breakpoints: readonly (string | number)[],
  ): Promise<Session> {
    const { home, audience, given } = this;
    const { files, spec } = recipe;
    await home.prepare?.(spec);
    const host = this.hostOf(files);
    // The host's folders, or its libraries, come before the page's files.
    const keepsFiles = spec.command === 'run' && !spec.dirs?.length && (!given || spec.dialect !== undefined);
    if (keepsFiles) host.sandbox = () => host.sandboxOfFiles();
    const session = new Session({ ...spec, clock: 'virtual', paced: true }, host, {
      // The assembler's warnings are in the editor, and the machine's reach the audience by themselves.
      warn() {},
      windowSize: home.windowSize,
      streams: spec.command === 'run' ? STREAMS : undefined,
      isAttended: true,
    });
    const steering = session.steer();
    steering.startsRunning = false;
    for (const place of breakpoints) {
      const address = typeof place === 'number' ? place : session.system.machine.symbols.addressOfLine(place);
      const { points } = steering.control;
      if (address !== undefined && !points.breakpointAt(address)) points.addBreakpoint(address, false);
    }
    const old = this.session;
    if (old) {
      if (old.spec.command === spec.command) carryModels(old, session);
      if (old === given?.session) old.steer().hold();
      await old.steer().control.pause();
    }
    this.close();
    this.recipe = recipe;
    this.guestFiles = keepsFiles ? host.files : undefined;
    this.show(session, true);
    session
      .run()
      .then((stop) => this.session === session && home.ended(stop))
      .catch((error: unknown) => (error instanceof InputError ? audience.warn(error.message) : home.fail(error)))
      .finally(() => session.close());
    return session;
  }

  private show(session: Session, isRequested: boolean): void {
    const { spec, system } = session;
    const { console } = system.machine;
    const guest = (spec.program ?? spec.kernel ?? spec.rom) as NamedFile | undefined;
    const greeting: Greeting = {
      title: printable(baseName(guest?.name ?? 'mini OS')),
      bareLineFeeds: console.bareLineFeeds || spec.crlf === true,
      assembled: sourcesOf(session).assembled,
      mayBeReversible: session === this.given?.session && this.given.files.size > 0,
      hasSmallMemory: spec.smallMemory,
      bitmapDisplay: spec.bitmapDisplay,
      sourceOf: (path) => this.source(path),
      files: this.guestFiles,
      isRequested,
    };
    this.session = session;
    this.home.follow(console);
    this.audience.present(session.steer(), greeting);
  }
}

/** The pipeline and the caches that the user has chosen stay chosen, if the new machine can have them. */
function carryModels(from: Session, to: Session): void {
  const { pipeline, predictor, cache, profile } = timingOf(from.system).options;
  try {
    timingOf(to.system).configure({ pipeline, predictor, cache, profile });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}
