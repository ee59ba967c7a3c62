// The lines that `sample` writes, read without JSON.parse. Any other line is left to `parseRow`, and so are all errors.
import { allocateBatch, type Batch } from '../../../src/arithmetic/formats/batch.js';
import type { Format } from '../../../src/arithmetic/formats/format.js';
import { allocateWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { PlainRow } from './row.js';
import { headOf, type PlainShape, plainShapeOf } from './shape.js';

const digitsOf = ({ width }: Format): number => 2 * Math.ceil(width / 8);

/** Longer rows are rare, and `parseRow` knows their limit. */
export const MAX_PLAIN_K = 2 ** 16;
/** Keeps a file with a new model in each row from filling the memory. */
const MAX_SHAPES = 256;
/** Rows of one shape share batches of up to this many products: arrays of their own cost more than reading them. */
const SHARED_PRODUCTS = 2 ** 14;

/** Of each character code below 128; -1 if it is no hex digit. */
const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) => {
  const value = Number.parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? -1 : value;
});

function holdsAt(line: string, place: number, text: Uint8Array): boolean {
  for (let i = 0; i < text.length; i++) if (line.charCodeAt(place + i) !== text[i]) return false;
  return true;
}

class ShapeReader {
  readonly shape: PlainShape;
  /** A line has `fixed + k·perProduct` characters. */
  private readonly fixed: number;
  private readonly perProduct: number;
  private readonly between: Uint8Array;
  private readonly after: Uint8Array[];
  private readonly d: Words;
  private batch: Batch;
  private used = 0;
  private place = 0;

  constructor(shape: PlainShape) {
    const { head, formats, between, after } = shape;
    this.shape = shape;
    this.fixed = head.length + after.join('').length + 2 * (digitsOf(formats.out) - between.length);
    this.perProduct = digitsOf(formats.a) + digitsOf(formats.b) + 2 * between.length;
    [this.between, ...this.after] = [between, ...after].map((text) => new TextEncoder().encode(text));
    this.d = allocateWords(formats.out, 1);
    this.batch = allocateBatch(formats, 0, 0);
  }

  /** Takes `count` words into their place for `row`, and then `after`. False if the text is anything else. */
  private take(
    line: string,
    format: Format,
    words: Words,
    row: number,
    count: number,
    after: Uint8Array,
  ): boolean {
    const { between } = this;
    const digits = digitsOf(format);
    let { place } = this;
    for (let i = row * count, last = i + count - 1; i <= last; i++) {
      let word = 0;
      for (const end = place + digits; place < end; place++) {
        const code = line.charCodeAt(place);
        const digit = code < 128 ? DIGIT_VALUES[code] : -1;
        if (digit < 0) return false;
        word = (word << 4) | digit;
      }
      if (format.width < 8 && word >> format.width !== 0) return false;
      words[i] = digits === 16 ? BigInt(`0x${line.slice(place - digits, place)}`) : word;
      const next = i < last ? between : after;
      if (!holdsAt(line, place, next)) return false;
      place += next.length;
    }
    this.place = place;
    return true;
  }

  read(line: string): PlainRow | undefined {
    const { shape, after, d } = this;
    const { formats } = shape;
    const k = (line.length - this.fixed) / this.perProduct;
    if (!(Number.isInteger(k) && k >= 1 && k <= MAX_PLAIN_K)) return undefined;
    if (k !== this.batch.k || this.used === this.batch.c.length) {
      const rows = k === this.batch.k ? Math.min(2 * this.used, Math.ceil(SHARED_PRODUCTS / k)) : 1;
      this.batch = allocateBatch(formats, k, rows);
      this.used = 0;
    }
    const { batch, used } = this;
    this.place = shape.head.length;
    const isPlain =
      this.take(line, formats.a, batch.a, used, k, after[0]) &&
      this.take(line, formats.b, batch.b, used, k, after[1]) &&
      this.take(line, formats.out, batch.c, used, 1, after[2]) &&
      this.take(line, formats.out, d, 0, 1, after[3]);
    return isPlain ? new PlainRow(shape, batch, this.used++, d[0]) : undefined;
  }
}

/** Gives what `parseRow` would for a trimmed line, or nothing. It remembers the heads that it has met. */
export function plainRowReader(): (line: string) => PlainRow | undefined {
  const readers = new Map<string, ShapeReader | undefined>();
  let reader: ShapeReader | undefined;
  return (line) => {
    if (!(reader && line.slice(0, reader.shape.head.length) === reader.shape.head)) {
      const head = headOf(line);
      if (readers.size === MAX_SHAPES) readers.clear();
      if (!readers.has(head)) {
        const shape = plainShapeOf(head);
        readers.set(head, shape && new ShapeReader(shape));
      }
      reader = readers.get(head);
    }
    return reader?.read(line);
  };
}
