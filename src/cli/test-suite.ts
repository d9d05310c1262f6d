// One run of `mipsbox test`: the report goes to stdout or a file, and progress and a summary to stderr.
import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import { CASE_ENDINGS, companionOf } from '../grading/case.js';
import { checkAssignment } from '../grading/check-options.js';
import { REPORT_FORMATS } from '../grading/reports/index.js';
import { mergeShards } from '../grading/reports/json.js';
import { entryOf, type Report } from '../grading/reports/report.js';
import type { Plan, TestResult } from '../grading/result.js';
import type { Submission } from '../grading/roster.js';
import { toHex, utf8 } from '../machine/bytes.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { NodeHost } from '../node/host.js';
import { writeAll, writeOutput } from '../node/output.js';
import { findCases, findSubmissions } from '../node/testing/class.js';
import { findPrograms } from '../node/testing/find.js';
import { runTests } from '../node/testing/pool.js';
import { tuneV8 } from '../node/v8-flags.js';
import { writeWhole, type OutputFile } from '../session/host.js';
import type { Options } from '../session/spec.js';
import { Status } from '../session/status.js';
import { say } from './messages.js';

const DEFAULT_SECONDS = 60;
const SOME_FAILED = 1;

/** Returns the exit status. */
export async function runSuite(operands: readonly string[], options: Options): Promise<number> {
  const host = new NodeHost();
  if (options.merge) {
    const { results, ...plan } = mergeShards(operands.map((path) => host.readFile(path)));
    const reporter = new Reporter(plan, options, host);
    reporter.add(results, 0);
    return reporter.finish();
  }
  const cases = options.cases === undefined ? undefined : findCases(options.cases, host);
  checkAssignment(options, cases ?? [], host);
  const everyone: (Submission | string)[] = cases ? findSubmissions(operands, options, host) : findPrograms(operands);
  // A shard may rightly be empty, when there are more machines than programs.
  if (everyone.length === 0) {
    throw new InputError('there are no programs to test there; give ELF files or assembly sources');
  }
  // What else the programs read comes to light as they run, and is checked before the report takes its place.
  for (const path of everyone.filter((subject) => typeof subject === 'string')) {
    const companions = CASE_ENDINGS.flatMap((ending) => companionOf(path, ending, host) ?? []);
    for (const input of [path, ...companions]) host.ledger.note(input);
  }
  const shard = options.shard ?? { index: 1, count: 1 };
  const subjects = everyone.filter((_, n) => n % shard.count === shard.index - 1);
  const nameOf = (subject: Submission | string): string => (typeof subject === 'string' ? subject : subject.name);
  const plan: Plan = {
    submissions: subjects.map(nameOf),
    cases: cases?.map(({ name, marks, isHidden }) => ({ name, marks, isHidden })) ?? [{ name: '', marks: 1 }],
    shard,
    digest: toHex(host.sha256([utf8(JSON.stringify(everyone.map(nameOf)))])),
  };
  tuneV8(true);
  const reporter = new Reporter(plan, options, host);
  const assignment = { options: { timeout: DEFAULT_SECONDS, ...options }, cases };
  await runTests(subjects, assignment, options.jobs ?? availableParallelism(), ({ results, inputs }, first) => {
    for (const identity of inputs) host.ledger.inputs.add(identity);
    reporter.add(results, first);
  });
  return reporter.finish();
}

/** Writes results in order, whichever finishes first, and keeps none that it has written. */
class Reporter {
  private readonly report: Report;
  private readonly file: OutputFile | undefined;
  private readonly early = new Map<number, TestResult>();
  private readonly counts = { finished: 0, written: 0, failed: 0, unmarked: 0, unchecked: 0 };
  private readonly showsProgress = isatty(2);
  private firstUnchecked = '';
  private firstFailed: string | undefined;

  constructor(
    private readonly plan: Plan,
    { format, output }: Options,
    host: NodeHost,
  ) {
    this.report = REPORT_FORMATS[format ?? 'tap'](plan);
    const meant = format ? undefined : /\.(csv|html|json|xml)$/.exec(output ?? '')?.[1].replace('xml', 'junit');
    if (meant) say(`${printable(output!)} will hold TAP; add --format ${meant} if that is not what you meant`);
    if (output !== undefined) this.file = host.create(output, { writer: '--output', holds: 'report' });
    this.write(this.report.begin ?? '');
    this.add([], 0);
  }

  add(results: readonly TestResult[], first: number): void {
    const { counts, early, plan } = this;
    results.forEach((result, n) => early.set(first + n, result));
    counts.finished += results.length;
    counts.failed += results.filter(({ failure }) => failure !== undefined).length;
    let text = '';
    for (; early.has(counts.written); early.delete(counts.written++)) {
      const entry = entryOf(plan, counts.written, early.get(counts.written)!);
      text += this.report.add(entry) ?? '';
      if (entry.isUnmarked) counts.unmarked++;
      else if (entry.failure !== undefined) this.firstFailed ??= entry.title;
      if (entry.isUnchecked && entry.failure === undefined && counts.unchecked++ === 0)
        this.firstUnchecked = entry.title;
    }
    this.progress('');
    this.write(text);
    this.progress(`${counts.finished}/${plan.submissions.length * plan.cases.length} done, ${counts.failed} failed`);
  }

  finish(): number {
    const { finished, failed, unmarked, unchecked } = this.counts;
    const end = this.report.end?.() ?? '';
    this.progress('');
    if (this.file) writeWhole(this.file, end);
    else this.write(end);
    if (unchecked > 0) {
      const others = unchecked > 1 ? ` and ${unchecked - 1} more` : '';
      const programs = printable(this.firstUnchecked) + others;
      say(`the output of ${programs} is unchecked: with no .expected file, only the exit status counts`);
    }
    // Nothing else on the screen names a failure when the report has gone to a file.
    if (this.file && this.firstFailed !== undefined) say(`the first failure is ${printable(this.firstFailed)}`);
    say(`${finished - failed} of ${finished} passed`);
    if (unmarked > 0) say(`${unmarked} could not be marked, through no fault of the submissions; the report says why`);
    return unmarked > 0 ? Status.refused : failed > 0 ? SOME_FAILED : 0;
  }

  private write(text: string): void {
    if (text === '') return;
    if (this.file) this.file.write(text);
    else writeOutput([text]);
  }

  private progress(line: string): void {
    if (this.showsProgress) writeAll(2, `\r\x1b[K${line}`);
  }
}
