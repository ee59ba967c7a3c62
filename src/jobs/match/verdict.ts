// What match found, in one sentence.
import type { Formats } from '../../arithmetic/formats/format.js';
import { outputsFor } from '../../arithmetic/formats/formats.js';
import { ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import type { Candidate } from './space.js';

const count = (number: number): string => number.toLocaleString('en-US');

const REDUCTION_PHRASES = {
  fp32: 'added in order',
  serial: 'added in turn to a stored sum',
  partials: 'stored and then added',
  pairwise: 'added pairwise',
};

export function describeCandidate({ unit, order, inputRounding, epilogue, store }: Candidate): string {
  const { promote, splitK, kTile, splitLayout, slices, reduce } = order;
  const rounding =
    inputRounding === 'rna' ? 'to nearest, ties away' : inputRounding && ROUNDING_PHRASES[inputRounding];
  const layout = splitLayout === 'interleaved' ? 'interleaved ' : '';
  const steps = [
    rounding && `inputs rounded ${rounding}`,
    unit.formats.out.name === 'fp16' && 'an fp16 accumulator',
    splitK === 1 && slices === 1 && promote === undefined && 'one chain along k',
    promote && `promotion every ${promote}`,
    slices > 1 && `${slices} slices of each tile of ${kTile}`,
    splitK > 1 &&
      `${splitK} ${layout}splits of k${kTile > 1 && slices === 1 ? ` at tiles of ${kTile}` : ''} ${REDUCTION_PHRASES[reduce]}`,
    epilogue && 'an epilogue',
  ];
  return `${unit.name} with ${steps.filter(Boolean).join(', ')}, stored as ${store.name}`;
}

export function foundSentence(candidate: Candidate, elements: number): string {
  const all = elements === 1 ? 'the one element' : `all ${count(elements)} elements`;
  return `D is what the hardware gives: ${describeCandidate(candidate)}, reproduces every bit of ${all}.`;
}

export function unmatchedSentence(
  { suspects, mismatches, elements }: Record<'suspects' | 'mismatches' | 'elements', number>,
  { pattern, slip }: { pattern: string; slip: string | null },
): string {
  const cause = slip === null ? '' : slip.startsWith('they ') ? `; ${slip}` : `; they fit if ${slip}`;
  if (suspects === 0) {
    const head =
      'No schedule tried gives every bit, but every element is within what another order of summation could give';
    if (4 * mismatches <= elements || slip?.startsWith('they '))
      return `${head}; the closest misses ${4 * mismatches <= elements ? 'only ' : ''}${count(mismatches)}, ${pattern}${cause}.`;
    return slip ? `${head}; still, D is far closer to the product in which ${slip}.` : `${head}.`;
  }
  const which = `${count(suspects)} of ${count(elements)} elements ${suspects === 1 ? 'is' : 'are'}`;
  return `${which} beyond what any order of summation can give, ${pattern}${cause}.`;
}

function looseRemark(looseness: number): string {
  const size = Number.isFinite(looseness)
    ? `${Number(looseness.toPrecision(2))} times a typical element`
    : 'unlimited';
  return `At this k the worst order can lose so much that the bound is ${size}. Only gross errors can be suspects: look at where the closest schedule misses.`;
}

/** A bound of this share of an element is worth a warning. */
const LOOSE = 0.1;
/** Errors below this share of an element are those of a narrow format, and too small for most bugs. */
const SLIGHT = 2 ** -6;

function otherPrecision({ a, out }: Formats): string {
  if (a.name === 'tf32') return '--in fp32, since PyTorch uses tf32 only when allowed to';
  if (a.name === 'fp32') return '--in tf32';
  return out.name === 'fp32' && outputsFor(a).includes('fp16')
    ? '--out fp16, an fp16 accumulator'
    : 'another --in';
}

/** What else the user should know of a D that no schedule gives. `share` is that of the suspects among the elements. */
export function remarksOnUnmatched(
  { formats, store }: Candidate,
  found: Record<'looseness' | 'error' | 'excused' | 'share', number> & {
    slip?: string;
    holdsIntegers: boolean;
  },
): string[] {
  const { looseness, error, excused } = found;
  const isWidespread = found.share > 0.25 && found.slip === undefined;
  return [
    looseness > LOOSE && looseRemark(looseness),
    excused > 0 &&
      `${count(excused)} element${excused === 1 ? ' is' : 's are'} within the bound only if partial sums were stored as ${store.name}, as in a split of k or before a bias is added. If your kernel splits in fp32 or not at all, say --reduce fp32.`,
    isWidespread &&
      error < SLIGHT &&
      `The suspects are off by only ${error.toExponential(0)} of a typical element, which suggests another precision. Try ${otherPrecision(formats)}.`,
    isWidespread && found.holdsIntegers && 'D holds integers. If they are bit patterns, give --bits.',
  ].filter((remark) => remark !== false);
}

export function quantisedRemark(rule: string): string {
  return `The values were quantised by the rule ${rule}, and no other is searched. If the GPU's were not, give its --scale-rule, or its own elements and scales.`;
}
