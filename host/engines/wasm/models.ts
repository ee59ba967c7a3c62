// A model as `Model` of shaders/simd/layout.ts: the fields that both fast engines read, and then SIMD's own.
import { encodeResult, flushesInputs, type Unit } from '../../../src/arithmetic/models/model.js';
import { type PackedFields, packModel } from '../packing.js';

export function packSimdModel({ model, formats }: Pick<Unit, 'model' | 'formats'>): PackedFields {
  return {
    ...packModel(model, formats),
    flushesInputs: Number(flushesInputs(model)),
    grouping: model.kind === 'staged' ? ['one', 'parity', 'runs'].indexOf(model.grouping) : 0,
    nanWord: formats.out.width === 64 ? 0 : Number(encodeResult({ model, formats }, Number.NaN)),
  };
}
