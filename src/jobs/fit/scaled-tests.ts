// Tests for a block-scaled unit: a large term that lies on a rounding boundary, and a small one that moves the result
// only if alignment keeps it. Random samples seldom settle the last kept bit, and hardly ever a low minExponent.
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { isFp4Unit } from '../../arithmetic/formats/formats.js';
import { encodeScale, type Scaling } from '../../arithmetic/formats/scale.js';
import type { Case } from '../../data/case.js';
import { isValidCase } from '../hunt/simplify.js';
import { integers } from './space.js';
import { highestProduct, operands } from './test-vectors.js';

/** sig × 2^exp */
type Term = readonly [sig: number, exp: number];

/** More than any unit keeps below its top exponent. */
const WIDEST_GAP = 41;
/** The exponent of fp32's least subnormal. */
const LAST_BIT = -149;

/** Nothing if the formats cannot hold the two terms in one block. */
function twoTerms(formats: Formats, c: number, large: Term, small: Term): Case[] {
  const { name, group } = formats.a.scale as Scaling;
  // A block of the fp4 unit has several groups. In the other, the elements must span the gap.
  const [slot, top] = isFp4Unit(formats) ? [group, 0] : [1, highestProduct(formats)];
  const scaleExps = isFp4Unit(formats) ? [large[1], small[1]] : [large[1] - top];
  const scales = {
    group,
    a: scaleExps.map((exp) => powerOfTwo(exp >> 1)),
    b: scaleExps.map((exp) => powerOfTwo(exp - (exp >> 1))),
  };
  if ([...scales.a, ...scales.b].some((scale) => encodeScale(name, scale) === undefined)) return [];
  const [a, b] = [0, 1].map(() => new Array<number>(slot + 1).fill(0));
  [a[0], b[0]] = operands(formats, large[0], 1, top);
  [a[slot], b[slot]] = operands(formats, small[0], 1, small[1] - scaleExps[scaleExps.length - 1]);
  return [{ a, b, c, scales }].filter((subject) => isValidCase(formats, subject));
}

export function scaledTests(formats: Formats): Case[] {
  const nudges = [1, -1].flatMap((sign) =>
    integers(1, WIDEST_GAP).flatMap((gap) => [
      // Against c: on a result, and on a tie between two.
      ...twoTerms(formats, powerOfTwo(gap), [sign, 0], [0, 0]),
      ...twoTerms(formats, powerOfTwo(gap), [1, gap - 24], [sign, 0]),
      // The same among the subnormal results, where only minExponent can set the top exponent.
      ...[1, 1.5].flatMap((sig) => twoTerms(formats, 0, [sig, LAST_BIT], [sign, LAST_BIT - gap])),
    ]),
  );
  const alone = integers(LAST_BIT, 0).flatMap((exp) => [
    ...twoTerms(formats, 0, [1, exp], [0, exp]),
    ...twoTerms(formats, powerOfTwo(exp), [0, 0], [0, 0]),
  ]);
  return [...nudges, ...alone];
}
