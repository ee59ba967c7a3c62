// A second statement of the arithmetic, sharing no code with src/: bit patterns in, bit patterns out, and every
// number a BigInt multiple of one tiny power of two.

const LAYOUTS = {
  fp64: [11, 52],
  fp32: [8, 23],
  tf32: [8, 10],
  bf16: [8, 7],
  fp16: [5, 10],
  e5m2: [5, 2],
  e4m3: [4, 3],
  e5m2fnuz: [5, 2],
  e4m3fnuz: [4, 3],
  e3m2: [3, 2],
  e2m3: [2, 3],
  e2m1: [2, 1],
};

const bias = (format) => 2 ** (LAYOUTS[format][0] - 1) - (format.endsWith('fnuz') ? 0 : 1);
const abs = (x) => (x < 0n ? -x : x);
const least = (x, y) => (x - y < 0n ? x : y);
const shift = (x, by) => x << BigInt(by);

/** { kind, negative, m, e, fraction }: the value is m · 2^(e - fraction). */
export function unpack(format, word) {
  const [exponent, fraction] = LAYOUTS[format];
  const bits = BigInt(word) >> (format === 'tf32' ? 13n : 0n);
  const tail = BigInt.asUintN(fraction, bits);
  const field = Number(BigInt.asUintN(exponent, bits >> BigInt(fraction)));
  const isTop = field === 2 ** exponent - 1;
  let kind = 'finite';
  if (format.endsWith('fnuz')) kind = bits === 0x80n ? 'nan' : kind;
  else if (format === 'e4m3') kind = isTop && tail === 7n ? 'nan' : kind;
  else if (isTop && exponent >= 5) kind = tail === 0n ? 'inf' : 'nan';
  const m = field === 0 ? tail : tail + shift(1n, fraction);
  const negative = bits >> BigInt(exponent + fraction) === 1n;
  return { kind, negative, m, e: Math.max(field, 1) - bias(format), fraction, subnormal: field === 0 };
}

/** As fp16 holds it: the significand moves up until it is normal, or the exponent is fp16's least. */
function widened(x) {
  const canMove = x.m !== 0n && x.m < shift(1n, x.fraction) && x.e > 1 - bias('fp16');
  return canMove ? widened({ ...x, m: 2n * x.m, e: x.e - 1 }) : x;
}

/** A scale's byte, in the form that `unpack` gives. */
function unpackScale(name, byte) {
  if (name === 'ue4m3') return unpack('e4m3', byte & 0x7f);
  return { kind: byte === 255 ? 'nan' : 'finite', negative: false, m: 1n, e: byte - 127, fraction: 0 };
}

/** Sixteen e2m1 products as one term, whose exponent is that of the scales. */
function sumOfSixteen(products, scales) {
  const quarters = products.reduce((sum, { negative, m, e }) => sum + shift(negative ? -m : m, e), 0n);
  const term = times(
    { kind: 'finite', negative: quarters < 0n, m: abs(quarters), e: 0, fraction: 2 },
    scales,
  );
  return { ...term, competes: scales.m !== 0n && products.some(({ m }) => m !== 0n) };
}

function times(x, y) {
  const kinds = [x.kind, y.kind];
  const m = x.m * y.m;
  const infinite = m === 0n ? 'nan' : 'inf';
  const kind = kinds.includes('nan') ? 'nan' : kinds.includes('inf') ? infinite : 'finite';
  return { kind, negative: x.negative !== y.negative, m, e: x.e + y.e, fraction: x.fraction + y.fraction };
}

/** The integer nearest to x / step in the given mode. */
function divide(x, step, mode) {
  const floor = x >= 0n ? x / step : -((-x + step - 1n) / step);
  const rest = x - floor * step;
  if (rest === 0n) return floor;
  const tieUp = 2n * rest === step && floor % 2n !== 0n;
  const up = { rd: false, ru: true, rz: x < 0n, rne: 2n * rest > step || tieUp }[mode];
  return up ? floor + 1n : floor;
}

function arithmetic(out) {
  const point = out === 'fp64' ? 2200 : 600;
  const [exponent, fraction] = LAYOUTS[out];
  const signBit = shift(1n, exponent + fraction);
  const inf = shift(shift(1n, exponent) - 1n, fraction);
  const fixed = (term) => shift(term.negative ? -term.m : term.m, term.e - term.fraction + point);

  function special(terms) {
    const signs = new Set(terms.filter((term) => term.kind === 'inf').map((term) => term.negative));
    if (signs.size === 2 || terms.some((term) => term.kind === 'nan')) return signBit - 1n;
    return signs.size === 0 ? undefined : inf | (signs.has(true) ? signBit : 0n);
  }

  /** The magnitude's code, which may lie past Inf's. */
  function code(sum, mode, keep = fraction) {
    const leastExp = 1 - bias(out);
    const e = Math.max(abs(sum).toString(2).length - 1 - point, leastExp);
    const m = abs(divide(sum, shift(1n, e - keep + point), mode));
    return shift(BigInt(e - leastExp), fraction) + shift(m, fraction - keep);
  }

  function ieeeSum(terms, mode, zero) {
    const word = special(terms);
    if (word !== undefined) return word;
    const sum = terms.reduce((total, term) => total + fixed(term), 0n);
    if (sum === 0n) return zero;
    const outward = mode === 'rne' || mode === (sum < 0n ? 'rd' : 'ru');
    const limit = outward ? inf : inf - 1n;
    const rounded = code(sum, mode);
    return least(rounded, limit) | (sum < 0n ? signBit : 0n);
  }

  function ieeeAdd(x, y, mode) {
    const negativeZero = x.negative === y.negative ? x.negative : mode === 'rd';
    return ieeeSum([x, y], mode, negativeZero ? signBit : 0n);
  }

  const flush = (model, word) =>
    model.subnormalOutputs === 'flush' && unpack(out, word).subnormal ? 0n : word;

  function block(model, products, c) {
    const terms = [...products, unpack(out, flush(model, c))];
    const word = special(terms);
    if (word !== undefined) return word;
    const live = terms.filter((term) => term.m !== 0n || term.competes);
    if (live.length === 0) return 0n;
    const kept = 23 + model.extraBits;
    const raised = (term) => model.products === 'normalised' && term.m >= shift(2n, term.fraction);
    const top = Math.max(...live.map((term) => term.e + Number(raised(term))), model.minExponent ?? -9999);
    const grid = shift(1n, top - kept + point);
    let sum = 0n;
    for (const x of live.map(fixed)) {
      if (model.alignRounding !== 'sticky') sum += divide(x, grid, model.alignRounding) * grid;
      else sum += divide(x, grid, 'rz') * grid + (x % grid === 0n ? 0n : (x < 0n ? -grid : grid) / 2n);
    }
    const rounded = code(sum, model.rounding, Math.min(kept, fraction));
    if (rounded === 0n) return 0n;
    return flush(model, least(rounded, inf) | (sum < 0n ? signBit : 0n));
  }

  return { ieeeSum, ieeeAdd, flush, block, special, fixed, point };
}

const ZERO = unpack('fp32', 0);
const floorTo = (x, grid) => divide(x, grid, 'rd') * grid;
const total = (list) => list.reduce((sum, x) => sum + x, 0n);

/** One block of each of AMD's kinds. `pairs` are its unpacked operands, and c and the result are fp32 words. */
const CDNA = {
  fused: (_, pairs, c) =>
    arithmetic('fp32').ieeeSum([...pairs.map(([x, y]) => times(x, y)), unpack('fp32', c)], 'rne', 0n),

  tree({ blockSize }, pairs, c) {
    const { ieeeSum, ieeeAdd } = arithmetic('fp32');
    const entering = (x) => (x.kind === 'finite' && x.subnormal ? ZERO : x);
    const leaving = (word) => (unpack('fp32', word).subnormal ? word & 0x80000000n : word);
    const add = (x, y) => leaving(ieeeAdd(x, unpack('fp32', y), 'rne'));
    let level = Array.from({ length: blockSize }, (_, i) => {
      const product = times(...(pairs[i] ?? [ZERO, ZERO]).map(entering));
      return leaving(ieeeSum([product], 'rne', product.negative ? 0x80000000n : 0n));
    });
    while (level.length > 1)
      level = level.flatMap((word, i) => (i % 2 ? [add(unpack('fp32', level[i - 1]), word)] : []));
    return add(entering(unpack('fp32', c)), level[0]);
  },

  staged({ extraBits, grouping }, pairs, cWord, isNarrow) {
    const { ieeeSum, special, fixed, point } = arithmetic('fp32');
    const power = (exp) => shift(1n, exp + point);
    const c = unpack('fp32', cWord);
    const products = pairs
      .map(([x, y], i) => ({ ...times(x, y), group: { one: 0, parity: i & 1, runs: i >> 3 }[grouping] }))
      .map((p) => (p.kind === 'finite' && abs(fixed(p)) >= power(128) ? { ...p, kind: 'inf' } : p));
    const word = special([...products, c]);
    if (word !== undefined) return word;
    const live = products.filter(({ m }) => m !== 0n);
    const topOf = (terms) => Math.max(...terms.map(({ e }) => e));
    const sums = [...new Set(live.map(({ group }) => group))].map((group) => {
      const own = live.filter((p) => p.group === group);
      const grid = power(topOf(own) - 23 - extraBits);
      return floorTo(total(own.map((p) => divide(fixed(p), grid, 'rz') * grid)), power(topOf(live) - 24));
    });
    const top = topOf([...live, c]);
    const sum =
      floorTo(total(sums), power(top - 32)) +
      (isNarrow && c.e < top - 25 ? 0n : floorTo(fixed(c), power(top - 24)));
    const cut = floorTo(sum, power(Math.max(abs(sum).toString(2).length - 1 - point, -126) - 31));
    const rounded = ieeeSum(
      [{ kind: 'finite', negative: cut < 0n, m: abs(cut), e: 0, fraction: point }],
      'rne',
      0n,
    );
    return rounded === 0x80000000n ? 0n : rounded;
  },
};

function cdna(model, [formatA, formatB], a, b, c) {
  const pairs = a.map((word, i) => [unpack(formatA, word), unpack(formatB, b[i])]);
  let d = c;
  while (pairs.length > 0)
    d = CDNA[model.kind](model, pairs.splice(0, model.blockSize), d, formatA.startsWith('e'));
  return unpack('fp32', d).kind === 'nan' ? 0xffc00000n : d;
}

/** `formats` is the names [a, b, out], and then that of any scale, which is each word's high byte. Gives d as a BigInt. */
export function oracle(model, [formatA, formatB, out, scale], a, b, c) {
  const { ieeeSum, ieeeAdd, flush, block } = arithmetic(out);
  const operand = (format, word) => {
    const x = unpack(format, scale ? word & 255 : word);
    if (model.subnormalInputs === 'flush' && x.subnormal) return { ...x, m: 0n };
    return model.widenInputs && format.startsWith('e') ? widened(x) : x;
  };
  const elements = [...a].map((word, i) => times(operand(formatA, word), operand(formatB, b[i])));
  const scalesAt = (i) => times(unpackScale(scale, a[i] >> 8), unpackScale(scale, b[i] >> 8));
  if (model.kind === 'fp4') {
    const sums = Array.from({ length: Math.ceil(a.length / 16) }, (_, i) =>
      sumOfSixteen(elements.slice(16 * i, 16 * i + 16), scalesAt(16 * i)),
    );
    let d = BigInt(c);
    while (sums.length > 0) d = block({ ...model, alignRounding: 'rz' }, sums.splice(0, 4), d);
    return d;
  }
  const products = scale ? elements.map((product, i) => times(product, scalesAt(i))) : elements;
  if (model.kind in CDNA) return cdna(model, [formatA, formatB], [...a], [...b], BigInt(c));
  if (model.kind === 'exact') return ieeeSum([...products, unpack(out, c)], model.rounding, 0n);
  if (model.kind === 'fma')
    return products.reduce((d, product) => ieeeAdd(product, unpack(out, d), model.rounding), c);

  let d = BigInt(c);
  while (products.length > 0) {
    const step = products.splice(0, model.interleave ? 2 * model.blockSize : model.blockSize);
    if (!model.interleave && model.addC === 'early') {
      d = block(model, step, d);
      continue;
    }
    const [first, second] = [0, 2].map((pair) => step.filter((_, i) => (i & 2) === pair));
    const partial = model.interleave ? block(model, second, block(model, first, 0n)) : block(model, step, 0n);
    d = flush(model, ieeeAdd(unpack(out, partial), unpack(out, flush(model, d)), 'rne'));
  }
  return d;
}

/** The oracle on each row of a batch. */
export function byOracle({ model, formats }, { k, a, b, c }) {
  const names = [formats.a.name, formats.b.name, formats.out.name, formats.a.scale?.name];
  const row = (words, i) => words.subarray(i * k, (i + 1) * k);
  return [...c].map((word, i) => oracle(model, names, row(a, i), row(b, i), word));
}
