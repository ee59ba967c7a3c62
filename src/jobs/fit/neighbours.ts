// The search for block-scaled formats, which have one known unit each. Its neighbours are that unit with any
// extraBits, rounding and minExponent up to 0. As in search.ts, a value is dropped only if no neighbour with it fits.
import type { Formats } from '../../arithmetic/formats/format.js';
import { isFp4Unit } from '../../arithmetic/formats/formats.js';
import { exponentIn, ROUNDINGS } from '../../arithmetic/formats/round.js';
import { type Scaling, scaleExponent } from '../../arithmetic/formats/scale.js';
import { encode, type Word } from '../../arithmetic/formats/words.js';
import {
  type BlockModel,
  type Fp4Model,
  mostExtraBits,
  PARAMETER_NAMES,
  RANGES,
  settingsOf,
  type Unit,
} from '../../arithmetic/models/model.js';
import { customUnit, modelText, presetUnits } from '../../arithmetic/models/resolve.js';
import { innerProduct } from '../../arithmetic/reference/inner-product.js';
import { caseOf, liveSlots, scaleAt } from '../../data/case.js';
import { thinned } from './closest.js';
import type { Candidates } from './search.js';
import { type Solution, thoseReproducing } from './solve.js';
import { integers, type ParameterValue, referenceUnits } from './space.js';
import type { Place, Transcript } from './transcript.js';

type Neighbour = BlockModel | Fp4Model;
const VARIED = ['extraBits', 'rounding', 'minExponent'] as const;
type Values = { [Name in (typeof VARIED)[number]]: readonly Neighbour[Name][] };

const HIGHEST_FLOOR = 0;

function unitOf(model: Neighbour, formats: Formats): Unit {
  if (model.kind === 'block') return customUnit(model, formats);
  return { name: modelText('custom', settingsOf(model)), model, formats };
}

/** No term of the transcript has a lower exponent, so a minExponent up to this acts as none. */
function lowestExponent({ formats, sets }: Transcript): number {
  const { name } = formats.a.scale as Scaling;
  let lowest = HIGHEST_FLOOR;
  for (const { batch } of sets) {
    for (let row = 0; row < batch.c.length; row++) {
      const seen = caseOf(formats, batch, row);
      const exponent = (side: 'a' | 'b', slot: number): number =>
        scaleExponent(name, scaleAt(seen, side, slot)) +
        (isFp4Unit(formats) ? 0 : exponentIn(formats[side], seen[side][slot]));
      for (const slot of liveSlots(seen))
        lowest = Math.min(lowest, exponent('a', slot) + exponent('b', slot));
      if (seen.c !== 0) lowest = Math.min(lowest, exponentIn(formats.out, seen.c));
    }
  }
  return lowest;
}

/** Whether a model gets one row wrong, on the reference. */
function refuterOf(formats: Formats, { set, row }: Place): (model: Neighbour) => boolean {
  const seen = caseOf(formats, set.batch, row);
  const [a, b] = (['a', 'b'] as const).map((side) => seen.a.map((_, slot) => scaleAt(seen, side, slot)));
  const resultOf = (model: Neighbour): Word =>
    encode(formats.out, innerProduct({ model, formats }, seen.a, seen.b, seen.c, undefined, { a, b }));
  return (model) => resultOf(model) !== set.d[row];
}

/** Neighbours that reproduce the transcript, with every possible value among them. */
async function survivors(
  transcript: Transcript,
  known: Neighbour,
  values: Values,
  breathe: () => Promise<void>,
): Promise<Neighbour[]> {
  const { formats } = transcript;
  const found: Neighbour[] = [];
  const refuters: ((model: Neighbour) => boolean)[] = [];
  for (const extraBits of values.extraBits) {
    await breathe();
    for (const rounding of values.rounding) {
      for (const minExponent of values.minExponent) {
        const model = { ...known, extraBits, rounding, minExponent };
        if (VARIED.every((name) => found.some((other) => other[name] === model[name]))) continue;
        const place = refuters.findIndex((refutes) => refutes(model));
        // The row that refuted one model is the likeliest to refute the next.
        if (place > 0) refuters.unshift(...refuters.splice(place, 1));
        if (place >= 0) continue;
        const misses = await transcript.misses(unitOf(model, formats), 0);
        if (misses.length === 0) found.push(model);
        else refuters.unshift(refuterOf(formats, misses[misses.length >> 1]));
      }
    }
  }
  return found;
}

/** Changes one parameter at a time, for as long as that lowers the count of misses. */
async function descend(transcript: Transcript, known: Neighbour, values: Values): Promise<Neighbour> {
  let [best, fewest] = [known, (await transcript.misses(unitOf(known, transcript.formats))).length];
  for (let before = Infinity; fewest > 0 && fewest < before; ) {
    before = fewest;
    for (const name of VARIED) {
      for (const value of values[name]) {
        const model = { ...best, [name]: value };
        const { length } = await transcript.misses(unitOf(model, transcript.formats), fewest);
        if (length < fewest) [best, fewest] = [model, length];
      }
    }
  }
  return best;
}

export async function solveNearKnownUnit(
  transcript: Transcript,
  breathe: () => Promise<void>,
): Promise<Solution> {
  const { formats } = transcript;
  const known = presetUnits(formats)[0].model as Neighbour;
  const lowest = lowestExponent(transcript);
  const floorOf = (floor: number | null): number | null => (floor !== null && floor > lowest ? floor : null);
  const nearest = (to: number) => (x: number, y: number) => Math.abs(x - to) - Math.abs(y - to);
  const floors = integers(lowest + 1, HIGHEST_FLOOR).sort(nearest(known.minExponent ?? lowest));
  // The known unit's values come first, so the first survivor is the plainest.
  const values: Values = {
    extraBits: integers(RANGES.extraBits[0], mostExtraBits(formats)).sort(nearest(known.extraBits)),
    rounding: [...new Set([known.rounding, ...ROUNDINGS])],
    minExponent: [...new Set([floorOf(known.minExponent), null, ...floors])],
  };
  const presets = await thoseReproducing(transcript, presetUnits(formats));
  const references = await thoseReproducing(transcript, referenceUnits(formats));
  const found = await survivors(transcript, known, values, breathe);
  const plainest = presets.length > 0 ? known : found[0];
  const best = plainest
    ? unitOf(plainest, formats)
    : (references[0] ?? unitOf(await descend(thinned(transcript), known, values), formats));
  const misses = await transcript.misses(best);
  const isFound = (name: (typeof VARIED)[number]) => (value: ParameterValue) =>
    found.some((model) => model[name] === (name === 'minExponent' ? floorOf(value as number | null) : value));
  const own = settingsOf(best.model);
  const candidates = {
    ...Object.fromEntries(PARAMETER_NAMES.map((name) => [name, [own[name]]])),
    ...(plainest && {
      extraBits: integers(RANGES.extraBits[0], mostExtraBits(formats)).filter(isFound('extraBits')),
      rounding: ROUNDINGS.filter(isFound('rounding')),
      minExponent: [null, ...integers(RANGES.minExponent[0], HIGHEST_FLOOR)].filter(isFound('minExponent')),
    }),
  } as unknown as Candidates;
  return {
    best,
    misses,
    reproduced: transcript.without(misses),
    presets,
    references,
    witnesses: [],
    candidates,
  };
}
