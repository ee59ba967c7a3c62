// The dispatches of a region. It is covered with windows; a window takes the schedule's runs in groups, side by
// side; and a group is summed a segment at a time. Each is as large as the pace and the device's limits allow.
import { stepLength } from '../../../../src/arithmetic/models/model.js';
import type { Region, Shape } from '../../../../src/data/matrix/matrix.js';
import { longestRun, type Run, runsOf } from '../../../../src/jobs/gemm/order.js';
import type { Product } from '../../engine.js';
import type { Device, Session, Submission } from '../device.js';
import { stateWords } from '../source.js';
import { type Kernels, sharesKernel } from './kernels.js';
import type { Pace } from './pace.js';
import { packRuns, RUN_WORDS } from './records.js';

/** Inner products in flight that fill a large GPU. */
const FILL = 2 ** 17;
/** Bounds each buffer of states, panels or waiting sums. */
const MAX_SCRATCH_WORDS = 2 ** 24;
const WINDOW = { usualWidth: 2048, maxSide: 2 ** 14 };
/** Mesa's software driver silently ends a thread's loops after 65,535 iterations in all. */
const MOST = { segment: 2048, runs: 1024, shares: 256 };
/** However short or thin a dispatch is, it takes about as long as one of this size. */
const LEAST = { segment: 32, elements: 1024, share: 256 };
/** The side of a workgroup of the kernels that take one element a thread. No workgroup covers less. */
const SIDE = 8;

export interface Setup {
  readonly device: Device;
  readonly session: Session;
  readonly product: Product;
  readonly kernels: Kernels;
  readonly buffers: Record<'a' | 'b' | 'c' | 'd' | 'scalesA' | 'scalesB' | 'ending', GPUBuffer>;
  /** The first fields of Work, in shaders/wgsl/gemm-runs.wgsl. */
  readonly layout: readonly number[];
  readonly pace: Pace;
}

interface Group {
  readonly window: Region;
  readonly runs: readonly Run[];
  readonly shares: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

const whole = (...limits: number[]): number => Math.max(Math.floor(Math.min(...limits)), 1);
const panelCount = ({ rows, cols }: Shape): number => Math.ceil(rows / 32) + Math.ceil(cols / 32);
const groupsOver = (window: Shape, covers = { rows: SIDE, cols: SIDE }): [number, number] => [
  Math.ceil(window.cols / covers.cols),
  Math.ceil(window.rows / covers.rows),
];

export class Windows {
  private readonly setup: Setup;
  private readonly scratch = new Map<string, GPUBuffer>();
  private readonly work: GPUBuffer;
  private readonly runs: GPUBuffer;
  private readonly maxWords: number;
  private readonly step: number;

  constructor(setup: Setup) {
    this.setup = setup;
    this.maxWords = Math.min(setup.device.maxWords, MAX_SCRATCH_WORDS);
    this.step = stepLength(setup.product.unit.model);
    [this.work, this.runs] = setup.session.submit(({ uniform, storage }) => [
      uniform(14),
      storage(MOST.runs * RUN_WORDS),
    ]);
  }

  async cover(region: Shape): Promise<void> {
    const { device, product, pace } = this.setup;
    const maxArea = this.maxWords / Math.max(stateWords(product.unit), 4);
    const maxSide = Math.min(WINDOW.maxSide, device.maxGroups * SIDE);
    const width = whole(Math.max(WINDOW.usualWidth, FILL / region.rows), maxArea, maxSide);
    for (let left = 0; left < region.cols; left += width) {
      const cols = Math.min(width, region.cols - left);
      for (let top = 0; top < region.rows; ) {
        const most = whole(
          Math.min(pace.budget / Math.max(this.step, LEAST.segment), maxArea) / cols,
          maxSide,
        );
        const rows = Math.min(most > 32 ? most - (most % 32) : most, region.rows - top);
        for (const group of this.groupsOf({ top, left, rows, cols })) await this.sum(group);
        top += rows;
      }
    }
  }

  /** The steps, of all runs together, whose panels fit their buffer. */
  private maxSteps(window: Shape): number {
    const { decode } = this.setup.kernels;
    return decode ? this.maxWords / (panelCount(window) * decode.stepBlocks * decode.panelWords) : Infinity;
  }

  private *groupsOf(window: Region): Generator<Group> {
    const { device, product, pace } = this.setup;
    const { unit, schedule, operands } = product;
    const count = window.rows * window.cols;
    const longest = longestRun(schedule, operands.a.cols);
    const maxStates = Math.min(this.maxWords / stateWords(unit) / count, device.maxGroups);
    const all = runsOf(schedule, operands.a.cols);
    for (let next = all.next(), isFirst = true; !next.done; isFirst = false) {
      const wanted = Math.max(FILL, pace.budget / Math.max(longest, LEAST.segment)) / count;
      const most = whole(wanted, maxStates, this.maxSteps(window), MOST.runs);
      const runs: Run[] = [];
      for (; !next.done && runs.length < most; next = all.next()) runs.push(next.value);
      const shares = whole(
        FILL / count / runs.length,
        maxStates / runs.length,
        longest / LEAST.share,
        MOST.shares,
      );
      yield {
        window,
        runs,
        shares: unit.model.kind === 'exact' ? shares : 1,
        isFirst,
        isLast: next.done === true,
      };
    }
  }

  /** A buffer of at least this size. What it holds is kept unless it has to grow. */
  private reserve({ storage }: Submission, name: string, words: number): GPUBuffer {
    const old = this.scratch.get(name);
    if (old && old.size >= 4 * words) return old;
    old?.destroy();
    const buffer = storage(words);
    this.scratch.set(name, buffer);
    return buffer;
  }

  private async sum(group: Group): Promise<void> {
    const { device, session, product, kernels, buffers, pace } = this.setup;
    const { window, runs, shares, isFirst, isLast } = group;
    const count = window.rows * window.cols;
    const lengths = runs.map(({ from, to }) => to - from);
    const longest = Math.max(...lengths);
    const joinShares = shares > 1 ? await sharesKernel(device, product.unit) : undefined;
    const states = session.submit((submission) => {
      submission.write(this.runs, packRuns(product, runs));
      return this.reserve(submission, 'states', stateWords(product.unit) * runs.length * shares * count);
    });
    const width = Math.max(count * runs.length * shares, LEAST.elements);
    for (let offset = 0; offset < longest; ) {
      const affordable = Math.min(Math.max(pace.budget / width, LEAST.segment), MOST.segment) / this.step;
      const needed = Math.ceil((longest - offset) / shares / this.step);
      const length = this.step * whole(affordable, needed, this.maxSteps(window) / runs.length);
      const end = offset + shares * length;
      session.submit((submission) => {
        this.sumSegments(submission, group, states, offset, length);
        if (end < longest) return;
        const shared = { 0: this.work, 1: states };
        if (joinShares) submission.dispatch(joinShares, shared, ...groupsOver(window), runs.length);
        const waiting = this.reserve(submission, 'waiting', isFirst && isLast ? 4 : 4 * count);
        const { c, ending, scalesA, scalesB, d } = buffers;
        const own = { 2: this.runs, 5: c, 6: ending, 7: scalesA, 8: scalesB, 9: waiting, 10: d };
        submission.dispatch(kernels.sums, { ...shared, ...own }, ...groupsOver(window));
      });
      const summed = lengths.reduce((sum, each) => sum + Math.max(Math.min(each, end) - offset, 0), 0);
      await pace.spend(width * Math.max(length, LEAST.segment), count * summed);
      offset = end;
    }
  }

  private sumSegments(
    submission: Submission,
    group: Group,
    states: GPUBuffer,
    offset: number,
    length: number,
  ): void {
    const { kernels, buffers, layout } = this.setup;
    const { window, runs, shares, isFirst, isLast } = group;
    const { top, left, rows, cols } = window;
    const fields = [
      top,
      left,
      rows,
      cols,
      runs.length,
      shares,
      Number(isFirst),
      Number(isLast),
      offset,
      length,
    ];
    submission.write(this.work, Uint32Array.of(...layout, ...fields));
    const shared = { 0: this.work, 2: this.runs };
    let operands: Record<number, GPUBuffer> = { 3: buffers.a, 4: buffers.b };
    if (kernels.decode) {
      const { pipeline, panelWords, stepBlocks } = kernels.decode;
      const grid = [panelCount(window), (length / this.step) * stepBlocks, runs.length] as const;
      const panels = { 6: this.reserve(submission, 'panels', grid[0] * grid[1] * grid[2] * panelWords) };
      submission.dispatch(pipeline, { ...shared, ...operands, ...panels }, ...grid);
      operands = panels;
    }
    const bindings = { ...shared, ...operands, 1: states, 5: buffers.c };
    submission.dispatch(kernels.unit, bindings, ...groupsOver(window, kernels.covers), runs.length * shares);
  }
}
