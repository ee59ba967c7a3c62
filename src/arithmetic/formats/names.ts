// Formats as PyTorch, JAX, NumPy, Triton, safetensors and PTX spell them.
import { unknownName } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';

/** Each format's other spellings, without their module, and without `_` and `-`. */
const SPELLINGS = {
  fp64: /^(binary64|double|f64|float64|[<>=]f8)$/,
  fp32: /^(binary32|single|f32|float32|[<>=]f4)$/,
  tf32: /^(tf19|tensorfloat32|tfloat32|xf32)$/,
  bf16: /^(bfloat16|nvbfloat16|bf16x2)$/,
  fp16: /^(binary16|half|f16|float16|f16x2|[<>=]?f2)$/,
  e5m2: /^((nv)?(fp8|float8?|f8)?e5m2(x[24])?|(fp|float)8e5)$/,
  e4m3: /^((nv)?(fp8|float8?|f8)?e4m3(fn)?(x[24])?|(fp|float)8e4nv)$/,
  e3m2: /^(nv)?(fp6|float6?|f6)?e3m2(fn)?(x[24])?$/,
  e2m3: /^(nv)?(fp6|float6?|f6)?e2m3(fn)?(x[24])?$/,
  e2m1: /^((nv)?(fp4|float4?|f4)?e2m1(fn)?(x[24])?|fp4|float4)$/,
  e5m2fnuz: /^(fp8|float8?|f8)?e5m2fnuz$|^(fp|float)8e5b16$/,
  e4m3fnuz: /^(fp8|float8?|f8)?e4m3fnuz$|^(fp|float)8e4b8$/,
};

export type FormatName = keyof typeof SPELLINGS;

export const FORMAT_NAMES = Object.keys(SPELLINGS) as FormatName[];

const SCALED_SPELLINGS = {
  mxfp8: /^mxf(p|loat)?8(e4m3(fn)?)?$/,
  'mxfp8-e5m2': /^mxf(p|loat)?8e5m2$/,
  'mxfp6-e3m2': /^mxf(p|loat)?6e3m2$/,
  'mxfp6-e2m3': /^mxf(p|loat)?6e2m3$/,
  mxfp4: /^mxf(p|loat)?4(e2m1)?$/,
  nvfp4: /^nvf(p|loat)?4$/,
};

export type ScaledName = keyof typeof SCALED_SPELLINGS;

export const SCALED_NAMES = Object.keys(SCALED_SPELLINGS) as ScaledName[];

export function findScaledName(given: unknown): ScaledName | undefined {
  if (typeof given !== 'string' || !/^\s*(mx|nv)/i.test(given)) return undefined;
  const compact = given.trim().toLowerCase().replace(/[_-]/g, '');
  return SCALED_NAMES.find((name) => SCALED_SPELLINGS[name].test(compact));
}

const MODULE = /^((torch|jax|jnp|np|numpy|ml_dtypes|tl|triton|language|tf|dtypes|cupy|cp)\.)+|^\./;

/** Names that could be taken for a format of ours, with what to say instead of a guess. */
const REFUSALS: readonly [RegExp, string][] = [
  [
    /^(fp8|float8)$/,
    'may be e4m3 or e5m2, or on the MI300 their fnuz forms. Say which: weights and activations are usually e4m3.',
  ],
  [/^(fp6|float6|f6)$/, 'may be e3m2 or e2m3. Say which.'],
  [/^mxfp6$/, 'may be mxfp6-e3m2 or mxfp6-e2m3. Say which.'],
  [/^f8$/, "may be e4m3, e5m2, or NumPy's fp64. Say which."],
  [/^f4$/, "may be e2m1, or NumPy's fp32. Say which."],
  [/^float$/, 'is fp32 in PyTorch and C, but fp64 in NumPy. Say which.'],
  [/^bf8$/, 'is e5m2fnuz on the MI300, and e5m2 on the MI355. Say which.'],
  [/fnuz$|8e[45]b\d+$/, 'has another bias than any format that a modelled unit takes.'],
  [/^(u?int\d+|[su]\d+|b1|bool)$/, 'is an integer format. Those sums are exact, and are not modelled.'],
  [/e3m4$|e8m0(fnu)?$/, 'is no input format of a tensor core.'],
];

export function findFormatName(given: unknown): FormatName {
  const text = typeof given === 'string' ? given.trim().toLowerCase() : '';
  if (Object.hasOwn(SPELLINGS, text)) return text as FormatName;
  const bare = text.replace(/^dtype\(['"]?(.*?)['"]?\)$/, '$1').replace(MODULE, '');
  if (text === 'torch.float') return 'fp32';
  if (bare === 'float8_e4m3') {
    throw new InputError(
      `${quote(given)} has infinities and ends at 240, and no tensor core takes it. NVIDIA's e4m3 is float8_e4m3fn.`,
    );
  }
  const compact = bare.replace(/_t$|[_-]/g, '');
  const name = FORMAT_NAMES.find((known) => known === compact || SPELLINGS[known].test(compact));
  if (name !== undefined) return name;
  const refusal = REFUSALS.find(([pattern]) => pattern.test(compact));
  throw refusal
    ? new InputError(`${quote(given)} ${refusal[1]}`)
    : unknownName('format', given, [...FORMAT_NAMES, ...SCALED_NAMES]);
}
