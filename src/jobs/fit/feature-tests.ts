// The feature tests of Khattak and Mikaitis, for any formats: short inner products, each built so that one parameter
// decides its result. What a test shows depends on the other parameters too, so no test is read alone. Each comes in
// several forms and at every width of alignment, and search.ts reads all the answers together. A test's name only
// tells probe which row to show for a finding. Vectors that the formats cannot hold are dropped by test-vectors.ts.
import { powerOfTwo as two } from '../../arithmetic/formats/binary64.js';
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import { keptBits, type ModelParameters } from '../../arithmetic/models/model.js';
import { widenedPairs } from '../../arithmetic/reference/widening.js';
import { hasBlockModels, integers, VALUES } from './space.js';
import { highestProduct, lowestProduct, operands, type Product, type TestVector } from './test-vectors.js';

export const SHORT_K = 4;
/** Past the longest step: two interleaved blocks of 64. */
export const LONG_K = 132;

/** Every F: the fraction bits that alignment may keep below the top exponent. */
const WIDTHS = VALUES.extraBits.map((extraBits) => 23 + extraBits);
const SIGNS = [1, -1];

type Tests = Generator<TestVector>;

/** The exponent nearest 0 for a test's "1" that leaves a normal product and result `depth` bits below it. */
function scaleFor(formats: Formats, depth: number): number {
  const lowest = Math.max(lowestProduct(formats), formats.out.minExp);
  return Math.min(Math.max(lowest + depth, 0), highestProduct(formats), formats.out.maxExp - 1);
}

/** A subnormal operand, c or result, which flushing turns into zero. */
function* subnormals(formats: Formats): Tests {
  const { a, b, out } = formats;
  const large = (format: Format): number => two(Math.min(format.maxExp, 20));
  yield { test: 'subnormalInputs', c: 0, products: [[two(a.minExp - 1), large(b)]] };
  yield { test: 'subnormalInputs', c: 0, products: [[large(a), -two(b.minExp - 1)]] };
  for (const sign of SIGNS) {
    const least = sign * two(out.minExp);
    yield { test: 'subnormalOutputs', c: least / 2, products: [] };
    yield { test: 'subnormalOutputs', c: 0, products: [least / 2] };
    yield { test: 'subnormalOutputs', c: 1.5 * least, products: [-least] };
  }
}

/** A small term beside a large one that cancels, before or after it, and as c or as a product. */
function* alignment(formats: Formats): Tests {
  for (const depth of [...WIDTHS, 32, 33]) {
    const one = two(scaleFor(formats, depth));
    for (const [test, share] of [
      ['extraBits', 1],
      ['alignRounding', 1.5],
      ['alignRounding', -1.5],
      ['alignRounding', -1],
    ] as const) {
      const small = share * one * two(-depth);
      yield { test, c: one, products: [-one, small] };
      yield { test, c: 0, products: [one, -one, small] };
      yield { test, c: small, products: [one, -one] };
      yield { test, c: -one, products: [one, small] };
      yield { test, c: one, products: [small] };
      yield { test, c: small, products: [one] };
      // c can be far larger than any product of narrow inputs.
      const large = two(Math.min(depth, formats.out.maxExp));
      yield { test, c: large, products: [share * large * two(-depth)] };
    }
  }
}

/** Sums that carry, so that rounding loses bits that alignment kept: ¾ of a step, then ties. */
function* rounding(formats: Formats): Tests {
  const { fractionBits } = formats.out;
  for (const width of [...WIDTHS.filter((bits) => bits < fractionBits), fractionBits]) {
    for (const sign of SIGNS) {
      const one = sign * two(scaleFor(formats, width));
      const u = one * two(-width - 1);
      for (const steps of [6, 4, 2]) {
        yield { test: 'rounding', c: one + steps * u, products: [one, one, one] };
        yield { test: 'rounding', c: one + steps * u, products: [one] };
        yield { test: 'rounding', c: 0, products: [1.5 * one, 1.5 * one, one, steps * u] };
      }
      yield { test: 'addC', c: one, products: [u / 2, u / 2, u / 2, 1.5 * u] };
      yield { test: 'addC', c: one, products: [1.5 * u] };
    }
    const exp = scaleFor(formats, width);
    const nine = operands(formats, 1.5, 1.5, exp - width + 1);
    yield { test: 'normalisation', c: two(exp) - two(exp - width + 2), products: [nine, nine] };
  }
}

/** 1.5×1.5 against 1×2.25, beside a term at the last kept bit. */
function* products(formats: Formats): Tests {
  for (const width of WIDTHS) {
    const exp = scaleFor(formats, width + 1);
    const small = two(exp - width);
    const pair = (sign: number): Product[] => [
      operands(formats, sign * 1.5, 1.5, exp),
      sign * 2.25 * two(exp),
    ];
    for (const [form, large] of pair(1).entries()) {
      const opposite = pair(-1)[form];
      yield { test: 'products', c: small, products: [large, small] };
      yield { test: 'products', c: small, products: [large, opposite] };
      yield { test: 'products', c: 0, products: [large, opposite, small] };
    }
  }
}

/** The least subnormal times a large operand, beside a term that is kept only if widening lowers the top exponent. */
function* widening(formats: Formats): Tests {
  for (const [own, other, isA] of widenedPairs(formats)) {
    const lead = (sign: number): Product => {
      const [subnormal, large] = [sign * two(own.minExp - own.fractionBits), two(other.maxExp)];
      return isA ? [subnormal, large] : [large, subnormal];
    };
    for (const width of WIDTHS) {
      const small = two(own.minExp + other.maxExp - width - 1);
      yield { test: 'widenInputs', c: 0, products: [lead(1), small] };
      yield { test: 'widenInputs', c: 0, products: [lead(1), lead(-1), small] };
      yield { test: 'widenInputs', c: small, products: [lead(1), lead(-1)] };
    }
  }
}

/** The highest products, cancelling but for one bit at each depth. Under a very high minExponent only these show. */
function* highestProducts({ a, b }: Formats): Tests {
  const top = (format: Format, sig: number): number => sig * two(format.maxExp);
  for (const depth of integers(2, a.fractionBits + b.fractionBits)) {
    const depthA = Math.min(depth - 1, a.fractionBits);
    for (const lead of [1, 1.5]) {
      const [x, y] = [top(a, lead + two(-depthA)), top(b, lead + two(depthA - depth))];
      yield {
        test: 'products',
        c: 0,
        products: [
          [x, y],
          [-x, y],
        ],
      };
      yield {
        test: 'products',
        c: 0,
        products: [
          [x, y],
          [-top(a, lead), y],
          [-top(a, two(-depthA)), top(b, lead)],
        ],
      };
    }
  }
}

/** The largest products, cancelling, beside the least normal ones: as far apart as narrow inputs can be. */
function* extremes({ a, b }: Formats): Tests {
  const large = (sign: number): Product => [sign * a.maxValue, b.maxValue];
  const least = (format: Format): number[] =>
    [1 + two(-format.fractionBits), 2 - two(-format.fractionBits)].map((sig) => sig * two(format.minExp));
  for (const x of least(a).flatMap((value) => [value, -value])) {
    for (const y of least(b)) {
      yield { test: 'alignRounding', c: 0, products: [[x, y], 0, large(1), large(-1)] };
      yield { test: 'alignRounding', c: 0, products: [large(1), large(-1), [x, y]] };
    }
  }
}

/** A lone c and a lone product from the bottom of the range to the top. */
function* loneTerms(formats: Formats): Tests {
  const { out } = formats;
  const rungs = (from: number, to: number): number[] =>
    integers(from, to).filter((exp) => (to - exp) % Math.ceil((to - from) / 80) === 0);
  for (const exp of rungs(lowestProduct(formats), highestProduct(formats))) {
    for (const sign of SIGNS) yield { test: 'minExponent', c: 0, products: [sign * two(exp)] };
  }
  for (const exp of rungs(out.minExp, out.maxExp)) {
    const c = (exp % 2 ? 1 : -1) * (2 - two(-out.fractionBits)) * two(exp);
    yield { test: 'minExponent', c, products: [] };
  }
}

/** No parameter changes these, so they are the plainest cases of a device that treats specials its own way. */
function* specials(): Tests {
  for (const value of [Number.NaN, Infinity, -Infinity]) {
    yield { test: 'specials', c: value, products: [] };
    for (const other of [1, 0]) yield { test: 'specials', c: 0, products: [[value, other]] };
  }
}

/** Tests of at most SHORT_K products. */
export function* shortTests(formats: Formats): Tests {
  const families = hasBlockModels(formats)
    ? [subnormals, alignment, rounding, products, highestProducts, extremes, loneTerms, specials, widening]
    : [rounding];
  for (const tests of families) yield* tests(formats);
  // No block model gives -0, but a chain of fused multiply-adds does.
  yield { test: 'zeros', c: -0, products: new Array(SHORT_K).fill([-0, 1]) };
}

/** A slot is a product's place along k. Those skipped are zero. */
function withSlot(products: Product[], slot: number, product: Product): Product[] {
  return Object.assign([...products], { [slot]: product });
}

/** A small product in each slot: it survives a large one only from a later block. */
function* slots(formats: Formats): Tests {
  const exp = scaleFor(formats, 34);
  const one = two(exp);
  const small = two(Math.max(exp - 34, lowestProduct(formats), formats.out.minExp));
  const halfStep = two(scaleFor(formats, formats.out.fractionBits + 1) - formats.out.fractionBits - 1);
  const tie = Math.max(halfStep, two(lowestProduct(formats)));
  for (const slot of integers(1, LONG_K - 1)) {
    yield { test: 'blockSize', c: one, products: withSlot([-one], slot, small) };
    yield { test: 'interleave', c: 0, products: withSlot([one, -one], slot, small) };
    // Two halves of c's last place make a whole only in one step. This needs no wide products.
    yield {
      test: 'blockSize',
      c: tie * two(formats.out.fractionBits + 1),
      products: withSlot([tie], slot, tie),
    };
  }
}

/** The largest product, and its negative in each slot. A very high minExponent hides all else but an overflow. */
function* overflows({ a, b }: Formats): Tests {
  for (const slot of integers(1, LONG_K - 1)) {
    const products = withSlot([[a.maxValue, b.maxValue]], slot, [-a.maxValue, b.maxValue]);
    yield { test: 'overflow', c: 0, products };
    // Where alignment rounds outward, all else overflows too. Then an infinity of the other sign wins in the same
    // block, and gives NaN from a later one.
    for (const sign of a.hasInf || b.hasInf ? SIGNS : []) {
      const infinity: Product = a.hasInf ? [-sign * Infinity, 1] : [-sign, Infinity];
      yield { test: 'overflow', c: 0, products: withSlot([[sign * a.maxValue, b.maxValue]], slot, infinity) };
    }
  }
}

/** The largest significands in every slot, with low bits in c that ripple up. */
function* carries(formats: Formats): Tests {
  const largest = (format: Format): number => 2 - two(-format.fractionBits);
  for (const count of [2, 4, 8, 16, 32, 64, 128]) {
    for (const sign of SIGNS) {
      const products = new Array(count).fill([sign * largest(formats.a), largest(formats.b)]);
      yield { test: 'carryBits', c: sign * largest(formats.out), products };
    }
  }
}

/** Tests of at most LONG_K products. */
export function* longTests(formats: Formats): Tests {
  if (!hasBlockModels(formats)) return;
  yield* slots(formats);
  yield* overflows(formats);
  yield* carries(formats);
}

/**
 * Tests of one model's minExponent: equal products just below it that add up to a rounding boundary, and a last
 * term, which tips the sum only if alignment keeps it.
 */
export function* floorTests(formats: Formats, model: ModelParameters): Tests {
  if (model.minExponent === null) return;
  const { out } = formats;
  const cut = model.minExponent - keptBits(model);
  const leastResult = out.minExp - Math.min(keptBits(model), out.fractionBits);
  const sums = [leastResult - 1, leastResult, out.minExp, model.minExponent - 1];
  for (const sign of SIGNS) {
    for (const tip of [1, -1, 0.5, -0.5, 1.5, -1.5].map((share) => share * two(cut - 1))) {
      yield { test: 'minExponent', c: tip, products: [] };
      yield { test: 'minExponent', c: 0, products: [tip] };
      for (const exp of sums) {
        const halvings = Math.max(exp - model.minExponent + 1, 0);
        if (halvings > 6) continue;
        const parts: Product[] = new Array(two(halvings)).fill(sign * two(exp - halvings));
        // Two of 1.5×1 do the work of three parts, which frees a slot in a full block.
        const fewer =
          halvings < 2 ? parts : [...parts.slice(3), ...[0, 1].map(() => sign * 1.5 * two(exp - halvings))];
        yield { test: 'minExponent', c: 0, products: [...fewer, tip] };
        yield { test: 'minExponent', c: tip, products: parts };
      }
    }
  }
}
