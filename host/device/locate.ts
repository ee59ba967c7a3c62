// Finds where a device and a model differ while moving little more than digests.
import { EngineError } from '../../src/base/errors.js';
import type { Range, Sampling } from '../../src/data/sampling/ensembles.js';
import { addDigests, digestText, parseDigest } from '../../src/data/tally/digest.js';
import { askDigests } from './digests.js';
import type { DeviceOptions } from './process.js';

/** A range, with the device's digest of it. */
export interface Suspect extends Range {
  readonly digest: string;
}

export interface DigestSearch {
  readonly device: DeviceOptions;
  readonly sampling: Sampling;
  modelDigest(range: Range): Promise<string>;
  /** Every index below `end` has been compared once. */
  onScanned(end: number): Promise<void>;
}

const PRODUCTS_PER_RANGE = 2 ** 24;
/** A range of this many products is sent to the device in full. */
const PRODUCTS_PER_LEAF = 2 ** 12;
const PARTS = 64;
/** Starting a GPU takes long, so it is asked much at once. */
const RANGES_PER_START = 1024;

export function* rangesOf({ start, count }: Range, length: number): Generator<Range> {
  for (let done = 0; done < count; done += length)
    yield { start: start + done, count: Math.min(length, count - done) };
}

export async function* inGroups<T>(items: AsyncIterable<T> | Iterable<T>, size: number): AsyncGenerator<T[]> {
  let group: T[] = [];
  for await (const item of items) {
    if (group.push(item) < size) continue;
    yield group;
    group = [];
  }
  if (group.length > 0) yield group;
}

/** A device that contradicts itself would make every count meaningless. */
export function checkRepeated({ start, count, digest }: Suspect, again: string): void {
  if (again === digest) return;
  throw new EngineError(
    `The device's digest of samples ${start} to ${start + count - 1} does not match its own results for them. ` +
      'It draws other samples or does not repeat itself: try without --digests.',
  );
}

async function withDigests({ device, sampling }: DigestSearch, ranges: readonly Range[]): Promise<Suspect[]> {
  const digests = await askDigests(device, sampling, ranges);
  return ranges.map((range, i) => ({ ...range, digest: digests[i] }));
}

async function* scan(search: DigestSearch, ranges: Iterable<Range>): AsyncGenerator<Suspect> {
  for await (const group of inGroups(ranges, RANGES_PER_START)) {
    for (const range of await withDigests(search, group)) {
      const differs = range.digest !== (await search.modelDigest(range));
      await search.onScanned(range.start + range.count);
      if (differs) yield range;
    }
  }
}

async function* subdivide(
  search: DigestSearch,
  suspects: AsyncIterable<Suspect>,
  length: number,
): AsyncGenerator<Suspect> {
  for await (const group of inGroups(suspects, RANGES_PER_START / PARTS)) {
    const parts = await withDigests(
      search,
      group.flatMap((whole) => [...rangesOf(whole, length)]),
    );
    for (const whole of group) {
      const own = parts.splice(0, Math.ceil(whole.count / length));
      checkRepeated(whole, digestText(own.map((part) => parseDigest(part.digest)).reduce(addDigests)));
      for (const part of own) if (part.digest !== (await search.modelDigest(part))) yield part;
    }
  }
}

/**
 * The short ranges that hold a mismatch, in order. It is lazy: a caller who has seen enough can stop,
 * and knows that nothing was missed below the last one.
 */
export function locateMismatches(search: DigestSearch, range: Range): AsyncGenerator<Suspect> {
  const { k } = search.sampling;
  let length = Math.min(Math.ceil(PRODUCTS_PER_RANGE / k), range.count);
  let suspects = scan(search, rangesOf(range, length));
  while (length > Math.ceil(PRODUCTS_PER_LEAF / k)) {
    length = Math.ceil(length / PARTS);
    suspects = subdivide(search, suspects, length);
  }
  return suspects;
}
