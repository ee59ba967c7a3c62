// A device for the tests: `node device.mjs MODEL IN OUT [QUIRK]`. A quirk takes it outside the parameters.
import { readFileSync } from 'node:fs';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { roundTo } from '../../src/arithmetic/formats/round.js';
import { decode, encode, parseHex, toHex, type Word } from '../../src/arithmetic/formats/words.js';
import { encodeResult } from '../../src/arithmetic/models/model.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { innerProduct } from '../../src/arithmetic/reference/inner-product.js';
import type { Step } from '../../src/arithmetic/reference/steps.js';

const [model, input, output, quirk = 'none'] = process.argv.slice(2);
const formats = resolveFormats(input, output);
const unit = resolveUnit(model, formats);
const { out } = formats;

type Answer = (a: number[], b: number[], c: number) => Word;

const adjusted =
  (adjust: (d: number, a: number[], b: number[], c: number) => number): Answer =>
  (a, b, c) =>
    encodeResult(unit, adjust(innerProduct(unit, a, b, c), a, b, c));

/** Blocks of 16 at F = 25, summed in a signed 32-bit integer. */
function wrapping(a: number[], b: number[], c: number): number {
  let d = c;
  for (let first = 0; first < a.length; first += 16) {
    const steps: Step[] = [];
    d = innerProduct(unit, a.slice(first, first + 16), b.slice(first, first + 16), d, steps);
    const alignment = steps[0].kind === 'block' ? steps[0].alignment : undefined;
    const count = alignment ? alignment.sum / 2 ** (alignment.topExp - 25) : 0;
    if (alignment && count !== (count | 0))
      d = roundTo(out, (count | 0) * 2 ** (alignment.topExp - 25), 'rz');
  }
  return d;
}

function pairwise(terms: number[]): number {
  if (terms.length === 1) return terms[0];
  const half = terms.length >> 1;
  return roundTo(out, pairwise(terms.slice(0, half)) + pairwise(terms.slice(half)), 'rne');
}

const QUIRKS: Record<string, Answer> = {
  none: adjusted((d) => d),
  negativeZero: adjusted((d, a, b, c) => (Object.is(c, -0) && a.every((x, i) => x * b[i] === 0) ? -0 : d)),
  otherNaN: (a, b, c) => {
    const d = innerProduct(unit, a, b, c);
    return Number.isNaN(d) ? 0x7fc00000 : encode(out, d);
  },
  saturating: adjusted((d) => Math.max(Math.min(d, out.maxValue), -out.maxValue)),
  wrapping: (a, b, c) => encode(out, wrapping(a, b, c)),
  pairwise: (a, b, c) => encode(out, roundTo(out, pairwise(a.map((x, i) => x * b[i])) + c, 'rne')),
  droppedSlot: (a, b, c) =>
    encode(
      out,
      innerProduct(
        unit,
        a.map((x, i) => (i === 5 ? 0 : x)),
        b,
        c,
      ),
    ),
};

/** Most words of a feature test are the same few. */
const readers = [formats.a, formats.b].map((format) => {
  const values = new Map<string, number>();
  return (word: string): number => {
    if (!values.has(word)) values.set(word, decode(format, parseHex(format, word)));
    return values.get(word) as number;
  };
});

const answers = readFileSync(0, 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => {
    const words = line.split(' ');
    const k = words.length >> 1;
    const [a, b] = readers.map((read, part) => words.slice(part * k, (part + 1) * k).map(read));
    return toHex(out, QUIRKS[quirk](a, b, decode(out, parseHex(out, words[2 * k]))));
  });
process.stdout.write(`${answers.join('\n')}\n`);
