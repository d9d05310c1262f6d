import { PAGE_MASK, PAGE_SHIFT, PAGE_SIZE, type Arena } from '../machine/arena.js';
import { CodePage } from './code-page.js';
import {
  FIRST_RECORD,
  HOOKS,
  PageRecord,
  recordCount,
  RECORD_SIZE,
  SCRATCH_RECORD,
  WORDS_PER_PAGE,
  type Ring,
} from './layout.js';
import type { Translations } from './translations.js';

/** What `CodePages` needs of its engine. */
export interface PageOwner {
  now(): number;
  startInterpreter(): void;
  /** Compiled code that rests on the page no longer holds. Returns whether there was any. */
  dropCode(page: CodePage): boolean;
}

/**
 * Instructions stepped on a page before it is predecoded. They pay for the host's pages of its record. Until the first
 * page is warm they only count towards `firstWait`, and so need not be looked at often.
 */
const PATIENCE = { first: 10_000, later: 100 };

/** A page that keeps being rewritten waits four times as long each time, up to this many times. */
const MOST_REWRITES = 10;
/** Code that lasted this many instructions has paid for itself, and its page starts afresh. */
const LONG_LIFE = 1_000_000;

/** The patience of a record that is not to become warm. */
const ENDLESS = 2 ** 30;

const RECENT_PAGES = 4096;

/** Keeps a record of each host page that is run, so that it outlives any mapping, and cools those that are rewritten. */
export class CodePages {
  /** Scales the wait before a page becomes warm. */
  patience = 1;
  /** Instructions to be stepped, on all pages, before the first is warm. They pay for starting the interpreter. */
  firstWait = 40_000;
  /** Pages whose compiled code was dropped because the guest wrote to it. */
  invalidations = 0;
  /** The count of instructions at the last slow store to a guarded page. */
  lastGuardedStore = -Infinity;
  private warmed = 0;
  /** By record number. */
  private readonly pages: (CodePage | undefined)[] = [];
  private readonly freeNumbers: number[] = [];
  /** By host page, and by the low bits of the virtual page where one was last seen: a record number plus one. */
  private readonly numbers: Uint16Array;
  private readonly recent = new Uint16Array(RECENT_PAGES);

  constructor(
    private readonly arena: Arena,
    private readonly translations: Translations,
    private readonly owner: PageOwner,
  ) {
    this.numbers = new Uint16Array(arena.writtenIn.length);
  }

  /** How many pages have been run. */
  get count(): number {
    return this.pages.length;
  }

  /** The record of a host page that is about to be run at a virtual address. */
  recordOf(host: number, virtual: number, ring: Ring): number {
    const page = this.pageAt(host) ?? this.addPage(host, virtual, ring);
    if (page.ring !== ring && page.ring !== undefined) {
      page.ring = undefined;
      this.owner.dropCode(page);
    }
    if (page.virtual !== virtual) {
      if (!page.hasMoved) this.owner.dropCode(page);
      page.hasMoved = true;
      page.virtual = virtual;
      this.meetNeighbours(page);
    }
    return page.record;
  }

  /** For a store: the record of a host page if it is guarded, or 0. */
  guardOf(host: number): number {
    const page = this.pageAt(host);
    if (!page?.isWarm) return 0;
    this.lastGuardedStore = this.owner.now();
    return page.record;
  }

  noteWrite(host: number, length: number): void {
    for (let start = host, end = host + length; start < end; start += PAGE_SIZE - (start & PAGE_MASK)) {
      const page = this.pageAt(start);
      if (!page?.isWarm || !page.hasCodeIn(start, end)) continue;
      const paidOff = this.owner.now() - page.warmedAt > LONG_LIFE;
      page.rewrites = paidOff ? 0 : Math.min(page.rewrites + 1, MOST_REWRITES);
      if (this.cool(page)) this.invalidations++;
    }
  }

  /** The stepper has spent a record's patience. */
  warm(record: number): void {
    const page = this.pageOf(record);
    if (!page || this.patience === Infinity) {
      this.arena.words[((page ? record : SCRATCH_RECORD) + PageRecord.patience) >>> 2] = ENDLESS;
      return;
    }
    if (this.warmed === 0 && (this.firstWait -= PATIENCE.first) > 0) return this.setPatience(page);
    if (this.warmed++ === 0) {
      this.owner.startInterpreter();
      for (const other of this.all()) this.setPatience(other);
    }
    this.translations.forgetStoresTo(page.host);
    page.warm(this.owner.now());
  }

  /** Only the stepper calls hooks, so a page that has one on a predecoded word starts again. */
  hooksChanged(): void {
    const hooks = this.arena.bytes.subarray(HOOKS, HOOKS + WORDS_PER_PAGE);
    const hooked = [...hooks.keys()].filter((index) => hooks[index]);
    for (const page of this.all()) if (page.isWarm && hooked.some((index) => page.dependsOn(index))) this.cool(page);
  }

  /** The page whose record holds an address. */
  pageOf(address: number): CodePage | undefined {
    return address < FIRST_RECORD ? undefined : this.pages[numberOf(address)];
  }

  private cool(page: CodePage): boolean {
    const wasCompiled = this.owner.dropCode(page);
    page.cool();
    this.setPatience(page);
    return wasCompiled;
  }

  private setPatience(page: CodePage): void {
    const patience = (this.warmed === 0 ? PATIENCE.first : PATIENCE.later) * this.patience;
    page.poke(PageRecord.patience, Math.min(patience * 4 ** page.rewrites, ENDLESS));
  }

  private addPage(host: number, virtual: number, ring: Ring): CodePage {
    if (this.pages.length === recordCount(this.arena) && this.freeNumbers.length === 0) this.evict();
    const number = this.freeNumbers.pop() ?? this.pages.length;
    const page = (this.pages[number] = new CodePage(
      this.arena,
      FIRST_RECORD + number * RECORD_SIZE,
      host,
      virtual,
      ring,
    ));
    this.numbers[host >>> PAGE_SHIFT] = number + 1;
    this.setPatience(page);
    this.meetNeighbours(page);
    return page;
  }

  private meetNeighbours(page: CodePage): void {
    const seenAt = (virtual: number): CodePage | undefined => {
      const number = this.recent[(virtual >>> PAGE_SHIFT) % RECENT_PAGES];
      const other = number === 0 ? undefined : this.pages[number - 1];
      return other?.virtual === virtual ? other : undefined;
    };
    const link = (lower: CodePage | undefined, upper: CodePage | undefined): void => {
      if (!lower || !upper) return;
      lower.next = upper;
      upper.previous = lower;
    };
    link(seenAt(page.virtual - PAGE_SIZE), page);
    link(page, seenAt(page.virtual + PAGE_SIZE));
    this.recent[(page.virtual >>> PAGE_SHIFT) % RECENT_PAGES] = numberOf(page.record) + 1;
  }

  /** Frees the records of pages that are not warm; or of all, if those are few. */
  private evict(): void {
    const all = this.all();
    const cold = all.filter((page) => !page.isWarm);
    this.translations.flush();
    for (const page of cold.length > all.length / 4 ? cold : all) {
      this.cool(page);
      page.previous = page.next = undefined;
      this.numbers[page.host >>> PAGE_SHIFT] = 0;
      this.pages[numberOf(page.record)] = undefined;
      this.freeNumbers.push(numberOf(page.record));
    }
  }

  private all(): CodePage[] {
    return this.pages.filter((page) => page !== undefined);
  }

  private pageAt(host: number): CodePage | undefined {
    const number = this.numbers[host >>> PAGE_SHIFT];
    return number === 0 ? undefined : this.pages[number - 1];
  }
}

const numberOf = (address: number): number => Math.floor((address - FIRST_RECORD) / RECORD_SIZE);
