// Cutting a sweep into shards, and putting the parts together again.
import { integerIn } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { Range } from '../../data/sampling/ensembles.js';
import { jobDifference, joinReports, type Shard, type SweepReport } from './report.js';

export function parseShard(text: unknown, whole: Range): Shard {
  const match = typeof text === 'string' ? /^(\d+)\/(\d+)$/.exec(text.trim()) : null;
  if (match === null) throw new InputError(`The shard ${quote(text)} is not I/N, such as 0/8.`);
  const count = integerIn('The number of shards', Number(match[2]), 1, LIMITS.shards);
  const index = integerIn(`The I of shard I/${count}`, Number(match[1]), 0, count - 1);
  return { index, count, start: whole.start, samples: whole.count };
}

export function shardRange({ index, count, start, samples }: Shard): Range {
  const edge = (place: number): number => Number((BigInt(samples) * BigInt(place)) / BigInt(count));
  return { start: start + edge(index), count: edge(index + 1) - edge(index) };
}

export interface Part {
  /** For messages: its file, as a rule. */
  readonly name: string;
  readonly report: SweepReport;
}

const wholeOf = ({ shard }: SweepReport): string =>
  shard ? `${shard.samples} samples from ${shard.start}` : 'a range of its own';

function checkSameJob(parts: readonly Part[]): void {
  const [first] = parts;
  for (const { name, report } of parts) {
    const [own, wanted] = [wholeOf(report), wholeOf(first.report)];
    const difference =
      jobDifference(report, first.report) ??
      (own === wanted ? undefined : `it covers part of ${own}, not of ${wanted}`);
    if (difference) throw new InputError(`${name} is from another sweep than ${first.name}: ${difference}.`);
  }
}

function checkShardsPresent(parts: readonly Part[]): void {
  const counts = new Set(parts.map(({ report }) => report.shard?.count));
  const [count] = counts;
  // Shards of different divisions are fine if their ranges fit, which checkRanges decides.
  if (counts.size > 1 || count === undefined) return;
  const names = new Map<number | undefined, string>();
  for (const { name, report } of parts) {
    const index = report.shard?.index;
    if (names.has(index))
      throw new InputError(`Shard ${index}/${count} is repeated: ${names.get(index)} and ${name}.`);
    names.set(index, name);
  }
  const missing = Array.from({ length: Math.min(count, LIMITS.shards) }, (_, i) => i).filter(
    (i) => !names.has(i),
  );
  if (missing.length === 0) return;
  const listed = missing.slice(0, 20).map((index) => `${index}/${count}`);
  const more = missing.length > listed.length ? ` and ${missing.length - listed.length} more` : '';
  throw new InputError(`Missing shard${missing.length > 1 ? 's' : ''} ${listed.join(', ')}${more}.`);
}

function checkRanges(sorted: readonly Part[]): void {
  const { shard, start } = sorted[0].report;
  let [end, before] = [shard?.start ?? start, 'the start'];
  const gap = (upTo: number, after: string): InputError =>
    new InputError(`Samples ${end} to ${upTo - 1} are missing, between ${before} and ${after}.`);
  for (const { name, report } of sorted) {
    if (report.start > end) throw gap(report.start, name);
    if (report.start < end)
      throw new InputError(`${name} overlaps ${before}: both hold sample ${report.start}.`);
    [end, before] = [report.start + report.samples, name];
  }
  if (shard && end < shard.start + shard.samples) throw gap(shard.start + shard.samples, 'the end');
}

/** The report of the whole, from all its shards, or from ranges that follow each other. */
export function mergeParts(parts: readonly Part[]): SweepReport {
  if (parts.length === 0) throw new InputError('There are no parts to merge.');
  checkSameJob(parts);
  checkShardsPresent(parts);
  const sorted = [...parts].sort(
    (x, y) => x.report.start - y.report.start || x.report.samples - y.report.samples,
  );
  checkRanges(sorted);
  const { shard: _, ...whole } = sorted.map((part) => part.report).reduce(joinReports);
  return whole;
}
