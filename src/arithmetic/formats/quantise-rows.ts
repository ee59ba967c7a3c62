// Rows of numbers to words of a block-scaled format, by any rule.
import { elementFormat, type Format } from './format.js';
import { noRounding, type RoundingCounts } from './quantise.js';
import { quantiseQuickly } from './quantise-quickly.js';
import type { InputRounding } from './round.js';
import { decodeScale, encodeScale, type Scaling, scaledWord } from './scale.js';
import type { Quantiser } from './scale-rules.js';
import { decode } from './words.js';

/** Holds a rule's tables, and counts what it changes. A value that was clipped counts as overflowed. */
export class RowQuantiser {
  readonly counts: RoundingCounts = noRounding();
  private readonly element: Format;
  private readonly group: number;
  private readonly quantiser: Quantiser;
  private readonly rounding: InputRounding;
  private readonly nanByte: number;
  /** By an element's code. */
  private readonly elements: Float64Array;
  /** By a scale's byte: its value with the tensor scale, and the rule's factor. */
  private readonly scales: Float64Array;
  private readonly factors: Float64Array;
  private space = new Float64Array(0);

  constructor(format: Format, group: number, quantiser: Quantiser, rounding: InputRounding) {
    const { name } = format.scale as Scaling;
    const scales = new Float64Array(256).map((_, byte) => decodeScale(name, byte));
    this.element = elementFormat(format);
    this.group = group;
    this.quantiser = quantiser;
    this.rounding = rounding;
    this.nanByte = encodeScale(name, Number.NaN) as number;
    this.elements = new Float64Array(1 << format.width).map((_, code) => decode(this.element, code));
    this.scales = scales.map((scale) => scale * quantiser.tensorScale);
    this.factors = scales.map((scale) => (scale > 0 ? quantiser.factorOf(scale) : 0));
  }

  /** Rows are `length` long, and each starts a group. */
  quantise(values: Float64Array, length: number): Uint16Array {
    if (this.space.length < values.length) this.space = new Float64Array(values.length);
    const words = new Uint16Array(values.length);
    for (let row = 0; row < values.length; row += length) {
      for (let from = row; from < row + length; from += this.group)
        this.scaleGroup(values, words, from, Math.min(from + this.group, row + length));
    }
    const codes = quantiseQuickly(
      this.element,
      this.space.subarray(0, values.length),
      this.rounding,
      noRounding(),
    );
    this.join(values, codes as Uint8Array, words);
    return words;
  }

  /** Leaves the scale in `words`, and the values over it in the space. Under a zero or NaN scale they are zero. */
  private scaleGroup(values: Float64Array, words: Uint16Array, from: number, to: number): void {
    const { space, quantiser } = this;
    const { maxValue } = this.element;
    let largest = 0;
    for (let i = from; i < to; i++) largest = Math.max(largest, Math.abs(values[i]));
    const byte = largest < Infinity ? quantiser.byteFor(largest) : this.nanByte;
    const factor = this.factors[byte];
    for (let i = from; i < to; i++) {
      const over = factor > 0 ? quantiser.over(values[i], factor) : 0;
      space[i] = Math.abs(over) > maxValue ? Math.sign(over) * maxValue : over;
      words[i] = byte;
    }
  }

  private join(values: Float64Array, codes: Uint8Array, words: Uint16Array): void {
    const { elements, scales, counts } = this;
    const { maxValue } = this.element;
    let rounded = 0;
    let zeroed = 0;
    let overflowed = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const scale = scales[words[i]];
      const result = elements[codes[i]] * scale;
      words[i] = scaledWord(codes[i], words[i]);
      if (result === value || Number.isNaN(value)) continue;
      rounded++;
      if (result === 0) zeroed++;
      else if (!(Math.abs(value) <= maxValue * scale)) overflowed++;
    }
    counts.total += values.length;
    counts.rounded += rounded;
    counts.zeroed += zeroed;
    counts.overflowed += overflowed;
  }
}
