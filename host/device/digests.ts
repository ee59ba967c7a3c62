// Digest mode: the device draws a range of samples itself, and answers with the digest of its results.
// docs/hardware.md specifies the lines.

import { bitsOf } from '../../src/arithmetic/formats/binary64.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { toHex } from '../../src/arithmetic/formats/words.js';
import { InputError } from '../../src/base/errors.js';
import {
  type Bounds,
  type Range,
  type Sampling,
  UNIFORM_ENSEMBLES,
} from '../../src/data/sampling/ensembles.js';
import type { DeviceOptions } from './process.js';
import { exchange } from './protocol.js';

/** The number is the version of these lines, of the stream and of the digest together. */
const TAG = 'digest/1';
const ANSWER = new RegExp(`^${TAG}\\s+([0-9a-f]{16})$`);

/** Refuses the samples that a device cannot draw. */
export function drawableBounds({ distribution, generator, ensemble }: Sampling): Bounds {
  if (generator !== 'threefry')
    throw new InputError(`A device cannot draw with ${generator}. Leave out digests.`);
  if (distribution.kind === 'uniform') return distribution.bounds;
  throw new InputError(
    `A device cannot draw the ${ensemble} ensemble. Leave out digests, or choose from ${UNIFORM_ENSEMBLES.join(', ')}.`,
  );
}

export function digestRequest(sampling: Sampling, { start, count }: Range): string {
  const { a, b, c } = drawableBounds(sampling);
  const bounds = [a, b, c].map((bound) => toHex(FORMATS.fp64, bitsOf(bound)));
  const names = formatNames(sampling.formats);
  return `${[TAG, names.in, names.out, sampling.k, sampling.seed, ...bounds, start, count].join(' ')}\n`;
}

/** Starts the device once, and gives its digest of each range, written as in a sweep's report. */
export async function askDigests(
  options: DeviceOptions,
  sampling: Sampling,
  ranges: readonly Range[],
): Promise<string[]> {
  const digests: string[] = [];
  await exchange(options, {
    questions: ranges.map((range) => digestRequest(sampling, range)),
    count: ranges.length,
    expected: `${TAG} and 16 hex digits. If it has no digest mode, leave out --digests`,
    take(line) {
      const match = ANSWER.exec(line.toLowerCase());
      if (match === null) throw new SyntaxError(line);
      digests.push(match[1]);
    },
  });
  return digests;
}
