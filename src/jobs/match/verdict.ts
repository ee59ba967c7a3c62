// What match found, in one sentence.
import { ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import type { Candidate } from './space.js';

const count = (number: number): string => number.toLocaleString('en-US');

const REDUCTION_PHRASES = {
  fp32: 'added in order',
  serial: 'added in turn to a stored sum',
  partials: 'stored and then added',
  pairwise: 'added pairwise',
};

export function describeCandidate({ unit, order, inputRounding, store }: Candidate): string {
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
  if (suspects === 0) {
    const head =
      'No schedule tried gives every bit, but every element is within what another order of summation could give';
    if (slip) return `${head}; still, D is far closer to the product in which ${slip}.`;
    return 4 * mismatches <= elements
      ? `${head}; the closest misses only ${count(mismatches)}, ${pattern}.`
      : `${head}.`;
  }
  const which = `${count(suspects)} of ${count(elements)} elements ${suspects === 1 ? 'is' : 'are'}`;
  const cause = slip === null ? '' : slip.startsWith('they ') ? `; ${slip}` : `; they fit if ${slip}`;
  return `${which} beyond what any order of summation can give, ${pattern}${cause}.`;
}

export function looseRemark(looseness: number): string {
  const size = Number.isFinite(looseness)
    ? `${Number(looseness.toPrecision(2))} times a typical element`
    : 'unlimited';
  return `At this k the worst order can lose so much that the bound is ${size}. Only gross errors can be suspects: look at where the closest schedule misses.`;
}

export function quantisedRemark(rule: string): string {
  return `The values were quantised by the rule ${rule}, and no other is searched. If the GPU's were not, give its --scale-rule, or its own elements and scales.`;
}
