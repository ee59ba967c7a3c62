// What the reference records as it works, when asked to. Explanations are drawn from these.
import type { Rounding } from '../formats/round.js';

export interface Term {
  /** The product's place along k (on the fp4 unit, that of the first of its 16), or 'c' for the running sum. */
  readonly slot: number | 'c';
  readonly value: number;
  /** The exponent that alignment goes by. */
  readonly exp: number;
  /** It takes part in the top exponent even if it is zero. */
  readonly competes?: boolean;
  /** On the fp4 unit, the sum of 16 before its scales. */
  readonly unscaled?: number;
}

export interface BlockStep {
  readonly kind: 'block';
  /** The terms that are not zero. */
  readonly terms: readonly Term[];
  /** Absent when an Inf or NaN decided the result, or every term is zero. */
  readonly alignment?: { readonly topExp: number; readonly aligned: readonly number[]; readonly sum: number };
  readonly result: number;
}

/** a·b + c, exact, with one IEEE rounding: a late c, one fused multiply-add, a fused block, or all of `exact`. */
export interface SumStep {
  readonly kind: 'add' | 'fma' | 'fused' | 'exact';
  readonly firstSlot: number;
  readonly a: ArrayLike<number>;
  readonly b: ArrayLike<number>;
  readonly c: number;
  readonly rounding: Rounding;
  readonly result: number;
}

/** The fp4 unit adds the products from `firstSlot` up to `endSlot` with no loss. */
export interface SixteenStep {
  readonly kind: 'sixteen';
  readonly firstSlot: number;
  readonly endSlot: number;
  readonly result: number;
}

/** One fp32 operation of a tree, after its operands were flushed. */
export interface TreeOperation {
  readonly operator: '×' | '+';
  readonly x: number;
  readonly y: number;
  /** The products that the result holds, or 'c' for the last addition. */
  readonly slots: { readonly from: number; readonly count: number } | 'c';
  readonly result: number;
}

export interface TreeStep extends Omit<SumStep, 'kind' | 'rounding'> {
  readonly kind: 'tree';
  readonly operations: readonly TreeOperation[];
}

export interface StagedGroup {
  readonly terms: readonly Term[];
  readonly topExp: number;
  readonly chopped: readonly number[];
  readonly sum: number;
  readonly floored: number;
}

export interface StagedStep {
  readonly kind: 'staged';
  /** The products that are not zero. */
  readonly terms: readonly Term[];
  readonly c: number;
  /** Absent when an Inf or NaN decided the result. */
  readonly stages?: {
    readonly groups: readonly StagedGroup[];
    readonly products: number;
    readonly topExp: number;
    readonly flooredProducts: number;
    readonly flooredC: number;
    readonly total: number;
    readonly flooredTotal: number;
  };
  readonly result: number;
}

export type Step = BlockStep | SumStep | SixteenStep | TreeStep | StagedStep;
