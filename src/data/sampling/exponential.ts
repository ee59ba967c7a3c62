// e^x from + and × alone. Math.exp differs between platforms, and what is drawn from a seed must not.
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';

const STEPS_PER_OCTAVE = 64;
const STEP = Math.LN2 / STEPS_PER_OCTAVE;

function series(x: number): number {
  let sum = 1;
  for (let n = 24; n > 0; n--) sum = 1 + (sum * x) / n;
  return sum;
}

const ROOTS_OF_TWO = Float64Array.from({ length: STEPS_PER_OCTAVE }, (_, i) => series(i * STEP));

/** Good to 14 digits for |x| up to 30. */
export function exponential(x: number): number {
  const steps = Math.floor(x * (1 / STEP) + 0.5);
  const rest = x - steps * STEP;
  const near = 1 + rest * (1 + rest * (1 / 2 + rest * (1 / 6 + rest * (1 / 24 + rest * (1 / 120)))));
  return near * ROOTS_OF_TWO[steps & (STEPS_PER_OCTAVE - 1)] * powerOfTwo(steps >> 6);
}
