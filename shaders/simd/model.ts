// Runs any kind of model over strips: block.ts for NVIDIA's, a file for each of AMD's, and ieee.ts for `fma` and `exact`.
import { prepareBlocks, runBlocks } from './block';
import { runFused } from './fused';
import { runExact, runFma } from './ieee';
import { BLOCK, FMA, FP4, FUSED, Model, SLOT_BYTES, STAGED, SUMS_BYTES, TREE } from './layout';
import { prepareRounding } from './round';
import { runStaged } from './staged';
import { runTree } from './tree';

/** Sets the vectors that the loops read. Call it before `runModel` whenever the model changes. */
export function prepareModel(model: Model): void {
  prepareRounding(model.keptBits);
  prepareBlocks(model);
}

/**
 * Takes `sums` from c to d, for `strips` strips of k slots each. `factors` is 0 if the slots hold products. Otherwise
 * it and `factorExps` are the first factor and its exponent (terms.ts), and each next one lies a slot further on.
 * The fp4 unit's slots hold its sums of 16 (fp4.ts).
 */
export function runModel(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  factorExps: usize,
  sums: usize,
): void {
  const kind = model.kind;
  if (kind === BLOCK || kind === FP4) runBlocks(model, slots, strips, k, factors, factorExps, sums);
  else if (kind === FUSED) runFused(model, slots, strips, k, factors, factorExps, sums);
  else if (kind === TREE) runTree(model, slots, strips, k, factors, sums);
  else if (kind === STAGED) runStaged(model, slots, strips, k, factors, factorExps, sums);
  else {
    for (let strip = 0; strip < strips; strip++) {
      const first = slots + strip * k * SLOT_BYTES;
      if (kind === FMA) runFma(model.rounding, first, k, factors, sums + strip * SUMS_BYTES);
      else runExact(model.rounding, first, k, factors, sums + strip * SUMS_BYTES);
    }
  }
}
