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
  suspects: number,
  elements: number,
  pattern: string,
  slip: string | undefined,
): string {
  if (suspects === 0) {
    const head =
      'No schedule tried gives every bit, but every element is within what another order of summation could give';
    return slip ? `${head}; still, D is far closer to the product in which ${slip}.` : `${head}.`;
  }
  const which =
    suspects === 1
      ? `1 of ${count(elements)} elements is`
      : `${count(suspects)} of ${count(elements)} elements are`;
  const cause = slip === undefined ? '' : slip.startsWith('they ') ? `; ${slip}` : `; they fit if ${slip}`;
  return `${which} beyond what any order of summation can give, ${pattern}${cause}.`;
}
