// AMD's fnuz fp8 and the OCP fp8 of everyone else are different formats with almost the same names.
import type { Format } from './format.js';
import { FORMAT_NAMES, type FormatName } from './names.js';

/** The same name, with or without fnuz. */
export function fp8Counterpart({ name, isFnuz }: Format): FormatName | undefined {
  return FORMAT_NAMES.find((other) => other === (isFnuz ? name.replace('fnuz', '') : `${name}fnuz`));
}

export function describeCounterparts(
  model: string,
  input: string,
  against: string,
  otherInput: string,
): string {
  return `${model} takes ${input} and ${against} takes ${otherInput}, which are different formats. The same numbers were rounded for each.`;
}
