// One block of the MI300 and MI355, numbered as in docs/models.md. The products are summed first, and c joins later.
// JavaScript numbers hold it all exactly: the last sum has at most 40 bits.
import { exponentOf, powerOfTwo } from '../formats/binary64.js';
import type { Formats } from '../formats/format.js';
import { exponentIn, roundTo } from '../formats/round.js';
import { keptBits, type StagedModel } from '../models/model.js';
import type { StagedGroup, Step, Term } from './steps.js';

/** The bits that each stage keeps below its top exponent. */
export const STAGED_BITS = { groups: 24, products: 32, c: 24, total: 31 };
/** With narrow inputs, a c more than this far below the top exponent is dropped, and not floored. */
export const STAGED_C_REACH = 25;

const chop = (value: number, exp: number): number => Math.trunc(value / powerOfTwo(exp)) * powerOfTwo(exp);
const floor = (value: number, exp: number): number => Math.floor(value / powerOfTwo(exp)) * powerOfTwo(exp);

function groupOf({ grouping }: StagedModel, place: number): number {
  return grouping === 'one' ? 0 : grouping === 'parity' ? place % 2 : Math.floor(place / 8);
}

/** 2. In each group, chop the products below its own top exponent, and add them. */
function sumGroup(model: StagedModel, terms: Term[]): Omit<StagedGroup, 'floored'> {
  const topExp = Math.max(...terms.map(({ exp }) => exp));
  const chopped = terms.map(({ value }) => chop(value, topExp - keptBits(model)));
  return { terms, topExp, chopped, sum: chopped.reduce((sum, value) => sum + value) };
}

/** `a` and `b` are the block's operands, and `firstSlot` their place along k. */
export function stagedBlock(
  model: StagedModel,
  formats: Formats,
  a: number[],
  b: number[],
  c: number,
  firstSlot: number,
  steps?: Step[],
): number {
  const { out } = formats;
  // 1. A product beyond fp32 is an infinity. Then the specials are those of IEEE addition.
  const terms = a
    .map((_, i): Term => {
      const value = a[i] * b[i];
      const exp = exponentIn(formats.a, a[i]) + exponentIn(formats.b, b[i]);
      return {
        slot: firstSlot + i,
        value: Math.abs(value) >= powerOfTwo(128) ? value * Infinity : value,
        exp,
      };
    })
    .filter(({ value }) => value !== 0);
  const plainSum = terms.reduce((sum, { value }) => sum + value, c);
  if (!Number.isFinite(plainSum)) {
    steps?.push({ kind: 'staged', terms, c, result: plainSum });
    return plainSum;
  }

  const byGroup: Term[][] = [[], [], [], []];
  for (const term of terms) byGroup[groupOf(model, (term.slot as number) - firstSlot)].push(term);
  const summed = byGroup.filter((own) => own.length > 0).map((own) => sumGroup(model, own));
  // 3. Floor each group's sum below the top exponent of all products, and add these.
  const productsExp = Math.max(...summed.map(({ topExp }) => topExp));
  const groups = summed.map((group) => ({
    ...group,
    floored: floor(group.sum, productsExp - STAGED_BITS.groups),
  }));
  const products = groups.reduce((sum, { floored }) => sum + floored, 0);

  // 4. Floor that sum and c, each to its own width. A c of zero has the least normal exponent.
  const cExp = exponentIn(out, c);
  const topExp = Math.max(productsExp, cExp);
  const flooredProducts = floor(products, topExp - STAGED_BITS.products);
  const dropsC = formats.a.width <= 8 && cExp < topExp - STAGED_C_REACH;
  const flooredC = dropsC ? 0 : floor(c, topExp - STAGED_BITS.c);
  const total = flooredProducts + flooredC;

  // 5. Floor the total below its own leading bit, and 6. round to nearest even. A zero is +0.
  const flooredTotal = floor(total, Math.max(exponentOf(total), out.minExp) - STAGED_BITS.total);
  const result = roundTo(out, flooredTotal, 'rne') + 0;
  const stages = { groups, products, topExp, flooredProducts, flooredC, total, flooredTotal };
  steps?.push({ kind: 'staged', terms, c, stages, result });
  return result;
}
