// A checkpoint's tensor by its name. A block-scaled weight is spread over several: docs/scaled.md has the layouts.
import { FORMATS, type Format, formatName, SCALED_FORMATS } from '../../src/arithmetic/formats/format.js';
import { InputError } from '../../src/base/errors.js';
import type { ByteSource } from './bytes.js';
import { readTensor, type StoredTensor, type Tensors, tensorsOfFile } from './safetensors.js';
import { tensorsOfIndex } from './shards.js';
import type { Span } from './slice.js';
import { type ArrayRequest, chooseName, type FileMatrix, spansFor } from './stored.js';
import { productOf } from './strides.js';

/** What may have been left off a weight's name. */
const ENDINGS = ['', '_packed', '.blocks', '_blocks', '.weight', '.weight_packed'];
const BLOCKS = /(?<=[._])blocks$/;
const GROUPS = [16, 32, 64];

interface Factor {
  readonly name: string;
  /** compressed-tensors stores 1/t. */
  readonly isInverse: boolean;
}

/** The names of a weight's parts. */
interface Parts {
  readonly elements: string;
  readonly scales: string;
  readonly tensorScale?: Factor;
  /** For the activations that meet it. */
  readonly inputScale?: Factor;
}

const shown = (name: string): string => name.replace(/\p{Cc}/gu, '?').slice(0, 200);

function partsOf(names: readonly string[], elements: string): Parts | undefined {
  const base = elements.replace(/_packed$/, '');
  const scales = BLOCKS.test(elements) ? elements.replace(BLOCKS, 'scales') : `${base}_scale`;
  if (!names.includes(elements) || !names.includes(scales)) return undefined;
  const factor = (plain: string, inverse: string): Factor | undefined => {
    const name = [plain, inverse].find((each) => names.includes(each));
    return name === undefined ? undefined : { name, isInverse: name === inverse };
  };
  const layer = base.replace(/weight$/, '');
  return {
    elements,
    scales,
    tensorScale: factor(`${base}_scale_2`, `${base}_global_scale`),
    inputScale: factor(`${layer}input_scale`, `${layer}input_global_scale`),
  };
}

/** Bytes are pairs of e2m1, and gpt-oss gives each group's bytes a dimension of their own. */
function asElements(tensor: StoredTensor, name: string): StoredTensor {
  if (tensor.dtype !== 'U8') return tensor;
  const inRow = BLOCKS.test(name) ? -2 : -1;
  const shape = [...tensor.shape.slice(0, inRow), 2 * productOf(tensor.shape.slice(inRow))];
  return { ...tensor, shape, type: { kind: 'f', size: 4 / 8, format: FORMATS.e2m1 } };
}

/** The weight's format and group, if its parts make a block-scaled one. */
function formatOf(
  elements: StoredTensor,
  scales: StoredTensor,
  parts: Parts,
): { format: Format; group: number } | undefined {
  const ofBytes = parts.tensorScale ? 'ue4m3' : 'ue8m0';
  const scale = { F8_E4M3: 'ue4m3', F8_E8M0: 'ue8m0', U8: ofBytes }[scales.dtype];
  const format = Object.values(SCALED_FORMATS).find(
    (each) => each.name === elements.type.format?.name && each.scale?.name === scale,
  );
  const k = elements.shape.at(-1) ?? 0;
  const group = [format?.scale?.group ?? 0, ...GROUPS].find(
    (size) => String([...elements.shape.slice(0, -1), Math.ceil(k / size)]) === String(scales.shape),
  );
  return format && group ? { format, group } : undefined;
}

/** `spans` choose from a factor that each expert has for itself. */
function readFactor(
  tensors: Tensors,
  { name, isInverse }: Factor,
  spans: readonly Span[],
  experts: readonly number[],
): number[] {
  const { data } = tensors.open(name, (tensor) =>
    String(tensor.shape) === String(experts)
      ? readTensor(tensor, {}, spans.slice(0, -2))
      : readTensor(tensor, {}),
  );
  return [...new Set(data)].map((value) => Math.fround(isInverse ? 1 / value : value));
}

function groupsOf({ start, count, step, isDropped }: Span, group: number): Span {
  if (step === 1 && !isDropped && start % group === 0)
    return { start: start / group, count: Math.ceil(count / group), step };
  throw new InputError(
    `Each ${group} columns share a scale, so a slice of them must start at a multiple of ${group}, with no step.`,
  );
}

function readWeight(
  tensors: Tensors,
  parts: Parts,
  shape: readonly number[],
  group: number,
  options: ArrayRequest,
): FileMatrix {
  const spans = spansFor(shape, options);
  const scaleSpans = [...spans.slice(0, -1), groupsOf(spans[spans.length - 1], group)];
  const matrix = tensors.open(parts.elements, (tensor) =>
    readTensor(asElements(tensor, parts.elements), options, spans),
  );
  const { notes: _, ...scales } = tensors.open(parts.scales, (tensor) => readTensor(tensor, {}, scaleSpans));
  const notes = [
    ...matrix.notes,
    `Took the elements from ${shown(parts.elements)}, and their scales from ${shown(parts.scales)}.`,
  ];
  if (parts.tensorScale === undefined || options.scaled?.scale?.name !== 'ue4m3')
    return { ...matrix, scales, notes };

  const sourceOf = ({ name, isInverse }: Factor): string => `${isInverse ? '1 / ' : ''}${shown(name)}`;
  const [tensorScale, ...others] = readFactor(tensors, parts.tensorScale, spans, shape.slice(0, -2));
  if (others.length > 0)
    throw new InputError(
      `${shown(parts.tensorScale.name)} holds several tensor scales, but a product has one. Choose one matrix, as in [0].`,
    );
  notes.push(`Its tensor scale is ${tensorScale}, from ${sourceOf(parts.tensorScale)}.`);
  if (parts.inputScale) {
    const [input] = readFactor(tensors, parts.inputScale, spans, shape.slice(0, -2));
    notes.push(
      `${sourceOf(parts.inputScale)} was not used. To quantise activations with it, give them the tensor scale ${input}.`,
    );
  }
  return { ...matrix, scales, tensorScale, notes };
}

function readNamed(tensors: Tensors, options: ArrayRequest): FileMatrix {
  const { names } = tensors;
  const { variable, scaled } = options;
  const readPlain = (): FileMatrix =>
    tensors.open(chooseName(names, variable), (tensor) => readTensor(tensor, options));
  if (variable === undefined || scaled === undefined) return readPlain();
  const endings = names.includes(variable) ? [''] : ENDINGS;
  const parts = endings.map((ending) => partsOf(names, variable + ending)).find(Boolean);
  if (parts === undefined) return readPlain();
  const elements = tensors.open(parts.elements, (tensor) => asElements(tensor, parts.elements));
  // Wide floats are yet to be quantised, whatever lies beside them.
  if (elements.type.kind === 'f' && elements.type.size > 1) return readPlain();
  const scales = tensors.open(parts.scales, (tensor) => tensor);
  const found = formatOf(elements, scales, parts);
  if (found === undefined) {
    throw new InputError(
      `${shown(parts.scales)} is ${scales.dtype} [${scales.shape.slice(0, 8).join(', ')}], which are no block scales ` +
        `of ${formatName(scaled)} for the ${elements.dtype} weight of ${elements.shape.slice(0, 8).join('×')} elements.`,
    );
  }
  if (formatName(found.format) !== formatName(scaled))
    throw new InputError(
      `The weight is ${formatName(found.format)}, not ${formatName(scaled)}. Give its own format.`,
    );
  return readWeight(tensors, parts, elements.shape, found.group, options);
}

/** A weight whose scales are left out is wrong by their whole size, so any that may be its own are named. */
function readNoting(tensors: Tensors, options: ArrayRequest): FileMatrix {
  const matrix = readNamed(tensors, options);
  const { variable } = options;
  if (matrix.scales || variable === undefined || variable.includes('scale')) return matrix;
  const stem = variable.replace(/(?:weight(?:_packed)?|blocks)$/, '');
  const isOwn = (name: string): boolean =>
    name.startsWith(stem) && /^[._]?(?:weight_)?scale/.test(name.slice(stem.length));
  const known = partsOf(tensors.names, variable)?.scales;
  const scales = known ?? tensors.names.find(isOwn);
  if (scales === undefined) return matrix;
  const cure =
    known && !options.scaled
      ? 'If it holds block scales, give a format such as mxfp8 or nvfp4.'
      : 'It applies only if you give it as --scale-a or --scale-b.';
  return { ...matrix, notes: [...matrix.notes, `${shown(scales)} was not used. ${cure}`] };
}

export const readSafetensors = (source: ByteSource, options: ArrayRequest): FileMatrix =>
  readNoting(tensorsOfFile(source), options);

export const readSharded = (index: ByteSource, options: ArrayRequest): FileMatrix =>
  readNoting(tensorsOfIndex(index), options);
