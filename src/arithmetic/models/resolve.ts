// Model text, `GPU[/VARIANT][,key=value]…`, to checked parameters.

import { oneOf } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { fp8Counterpart } from '../formats/counterpart.js';
import type { Format } from '../formats/format.js';
import { type Formats, formatName } from '../formats/format.js';
import { formatNames, isFp4Unit } from '../formats/formats.js';
import type { FormatName } from '../formats/names.js';
import { EARLIER_MODELS, FP4_UNIT, GPUS, type Gpu, INSTRUCTIONS, isAmd, type Path } from './gpus.js';
import {
  type BlockModel,
  blockModel,
  checkParameter,
  isTensorCore,
  type Model,
  type ModelParameters,
  PARAMETER_NAMES,
  parameterNamesOf,
  type Unit,
} from './model.js';
import { findBase } from './names.js';

/** What `custom` starts from, and what every GPU has unless its row says otherwise. */
export function defaultParameters({ out }: Formats): ModelParameters {
  return {
    blockSize: 16,
    extraBits: 2,
    rounding: out.name === 'fp16' ? 'rne' : 'rz',
    alignRounding: 'rz',
    products: 'denormalised',
    minExponent: null,
    addC: 'early',
    interleave: false,
    subnormalInputs: 'keep',
    subnormalOutputs: 'keep',
    widenInputs: false,
  };
}

/** A GPU's instructions, then the earlier published models of it. */
function variantsOf(gpu: Gpu): string[] {
  return [
    ...INSTRUCTIONS.filter((name) => gpu.paths.some((path) => path.instructions.includes(name))),
    ...Object.keys(EARLIER_MODELS).filter((name) => gpu.name in EARLIER_MODELS[name]),
  ];
}

function pathsOf(gpu: Gpu, variant?: string): readonly Path[] {
  const instruction = INSTRUCTIONS.find((name) => name === variant);
  return instruction ? gpu.paths.filter((path) => path.instructions.includes(instruction)) : gpu.paths;
}

/** Sparse instructions came with Ampere, but not to wmma. How fp8 on the fp16 unit would take them is unknown. */
function sparseRefusal(gpu: Gpu, variant: string | undefined, path: Path): string | undefined {
  if (isAmd(gpu)) return 'has no sparse model: no rule for it has been checked against results';
  if (gpu.architecture === 'volta' || gpu.architecture === 'turing')
    return 'has no sparse instructions: they begin with Ampere';
  if (variant === 'wmma') return 'has no sparse form';
  return path.block?.interleave
    ? 'runs fp8 on the fp16 unit, and nothing is known of its sparse form'
    : undefined;
}

function densePath(
  gpu: Gpu,
  variant: string | undefined,
  { a, b, out, scaleKind }: Formats,
): Path | undefined {
  if (isAmd(gpu) && out.name === 'fp16') return undefined;
  return pathsOf(gpu, variant).find(
    ({ inputs, scaleKinds }) =>
      inputs.includes(a.name) &&
      inputs.includes(b.name) &&
      (scaleKind ? scaleKinds?.includes(scaleKind) : !scaleKinds),
  );
}

export function findPath(gpu: Gpu, variant: string | undefined, formats: Formats): Path | undefined {
  const path = densePath(gpu, variant, formats);
  return path && formats.sparse && sparseRefusal(gpu, variant, path) ? undefined : path;
}

function otherFp8(format: Format, inputs: readonly FormatName[]): string {
  const other = fp8Counterpart(format);
  if (other === undefined || !inputs.includes(other)) return '';
  return `Its fp8 is ${other}, a different format, in which the same bits are other numbers. gemm and dot can round the same numbers for each, if --in is the format of --model. `;
}

function cureForInput(gpu: Gpu, variant: string | undefined, { a, scaleKind }: Formats): string {
  if (scaleKind) {
    const cards = 'Block scales need b200 (through tcgen05), or an RTX 50 or RTX PRO card';
    return isAmd(gpu) ? `${cards}: AMD's are not modelled` : cards;
  }
  if (isAmd(gpu) && a.fractionBits > 10) return 'Its own is said to be IEEE arithmetic: use the model fma';
  const inputs = [...new Set(pathsOf(gpu, variant).flatMap((other) => other.inputs))];
  return `${otherFp8(a, inputs)}It has ${inputs.join(', ')}`;
}

function gpuModel(name: string, gpu: Gpu, variant: string | undefined, formats: Formats): Model {
  const path = densePath(gpu, variant, formats);
  if (isAmd(gpu) && formats.out.name === 'fp16')
    throw new InputError(
      `${name} has no fp16 output. Its sums are fp32: for an fp16 result, gemm has --store fp16.`,
    );
  if (path === undefined) {
    const cure = cureForInput(gpu, variant, formats);
    throw new InputError(`${name} has no ${formatNames(formats).in} input. ${cure}.`);
  }
  const refusal = formats.sparse && sparseRefusal(gpu, variant, path);
  if (refusal) throw new InputError(`${name} ${refusal}.`);
  if (path.model) return path.model;
  if (path.block === undefined) return { kind: 'fma', rounding: 'rne' };
  return blockModel({
    ...defaultParameters(formats),
    ...path.block,
    minExponent: path.block.minExponent?.[formats.out.name === 'fp16' ? 'fp16' : 'fp32'] ?? null,
    ...EARLIER_MODELS[variant ?? '']?.[gpu.name],
  });
}

function findVariant(gpu: Gpu, given: string): string {
  if (given.trim().toLowerCase() === 'm8n8k4' && !variantsOf(gpu).includes('m8n8k4')) {
    throw new InputError(
      `On the ${gpu.name}, as on all GPUs from sm_80, m8n8k4 uses no tensor core for fp16. For fp64, write ${gpu.name} alone.`,
    );
  }
  // Instructions differ in their arithmetic, so none is hinted at.
  const variant = variantsOf(gpu).find((name) => name === given.trim().toLowerCase());
  if (variant !== undefined) return variant;
  throw new InputError(
    `Unknown ${gpu.name} variant ${quote(given)}. Choose from ${variantsOf(gpu).join(', ')}.`,
  );
}

function baseModel(text: string, formats: Formats): Omit<Unit, 'formats'> {
  // rocm-smi names both cards of a family.
  const slash = text.search(/\/(?!\s*mi\d)/i);
  const found = findBase(slash < 0 ? text : text.slice(0, slash));
  if (found.gpu !== undefined) {
    const { gpu, card } = found;
    const variant = slash < 0 ? undefined : findVariant(gpu, text.slice(slash + 1));
    const name = variant ? `${gpu.name}/${variant}` : gpu.name;
    const called = card ? `${card.name}, with the unit of the ${name},` : name;
    return { name, model: gpuModel(called, gpu, variant, formats), card };
  }
  const base = found.name;
  if (slash >= 0) throw new InputError(`${base} has no variants. Remove ${quote(text.slice(slash))}.`);
  if (base === 'exact' || base === 'fma') return { name: base, model: { kind: base, rounding: 'rne' } };
  if (formats.a.fractionBits > 10) {
    throw new InputError(
      `A custom model takes inputs no wider than tf32. For ${formats.a.name} use fma or exact.`,
    );
  }
  const model: Model = isFp4Unit(formats) ? FP4_UNIT : blockModel(defaultParameters(formats));
  return { name: base, model };
}

function parseSettings(settings: readonly string[], kind: Model['kind']): Partial<ModelParameters> {
  return Object.fromEntries(
    settings.map((setting) => {
      const [key, ...value] = setting.split('=');
      if (value.length !== 1) {
        throw new InputError(`${quote(setting)} is not key=value. Write a model as h100,rounding=rne.`);
      }
      const name = oneOf('parameter', key, PARAMETER_NAMES);
      return [name, checkParameter(name, value[0], kind)];
    }),
  );
}

/** `base,key=value…`, with the keys in their usual order. */
export function modelText(base: string, settings: Partial<ModelParameters>): string {
  const given = PARAMETER_NAMES.filter((name) => settings[name] !== undefined);
  return [base, ...given.map((name) => `${name}=${settings[name] ?? 'none'}`)].join(',');
}

/** A comma, or the space that PowerShell makes of it. */
const BEFORE_SETTING = new RegExp(`\\s*,\\s*|\\s+(?=(?:${PARAMETER_NAMES.join('|')})\\s*=)`, 'i');

export function resolveUnit(text: string, formats: Formats): Unit {
  const [baseText, ...settingTexts] = text.trim().split(BEFORE_SETTING);
  const { name, model, card } = baseModel(baseText, formats);
  const settings = parseSettings(settingTexts, model.kind);
  const own = parameterNamesOf(model);
  const stray = PARAMETER_NAMES.find((key) => key in settings && !own.includes(key));
  if (stray !== undefined) {
    const cause = isTensorCore(model) ? 'has a unit of another kind' : 'has no blocks';
    throw new InputError(
      `${name} on ${formatName(formats.a)} ${cause}, so no ${stray}. It takes ${own.length > 0 ? `${own.join(', ')} alone` : 'no parameter'}.`,
    );
  }
  return {
    name: modelText(name, settings),
    model:
      model.kind === 'block' ? blockModel({ ...model, ...settings }) : ({ ...model, ...settings } as Model),
    formats,
    ...(card && { card }),
  };
}

export function customUnit(parameters: ModelParameters, formats: Formats): Unit & { model: BlockModel } {
  const model = blockModel(parameters);
  // Left out when false, so that releases without the parameter can read the name.
  return {
    name: modelText('custom', { ...model, widenInputs: model.widenInputs || undefined }),
    model,
    formats,
  };
}

/** Every GPU and variant that takes these formats. An instruction is listed only where it changes the model. */
export function presetUnits(formats: Formats): Unit[] {
  return GPUS.flatMap((gpu) => {
    const native = findPath(gpu, undefined, formats);
    if (native === undefined) return [];
    const variants = variantsOf(gpu).filter((variant) =>
      variant in EARLIER_MODELS
        ? native.block && !formats.sparse
        : (findPath(gpu, variant, formats) ?? native) !== native,
    );
    const names = [gpu.name, ...variants.map((variant) => `${gpu.name}/${variant}`)];
    return names.map((name) => resolveUnit(name, formats));
  });
}
