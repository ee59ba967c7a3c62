// The one owner of a GPUDevice: its pipelines, its error scopes and its loss.
import { EngineError, messageOf } from '../../../src/base/errors.js';
import { nameOf } from '../../platform/adapters.js';
import type { AdapterHandle } from '../../platform/platform.js';
import { CompileError } from '../engine.js';

// GPUBufferUsage and GPUMapMode, which are no globals in Node.
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [0x1, 0x4, 0x8, 0x40, 0x80];

const MAX_PIPELINES = 128;

/** The buffers and dispatches of one call. */
export interface Submission {
  uniform(words: number): GPUBuffer;
  /** Zeros, or a copy of `words`. */
  storage(words: number | Uint32Array): GPUBuffer;
  write(buffer: GPUBuffer, words: Uint32Array): void;
  /** One submission. `bindings` maps binding numbers to buffers. */
  dispatch(pipeline: GPUComputePipeline, bindings: Record<number, GPUBuffer>, x: number, y?: number): void;
}

export class Device {
  /** Set once the device is gone. Only a new adapter can replace it. */
  lostBecause: string | undefined;
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();
  private readonly gpu: GPUDevice;
  readonly handle: AdapterHandle;

  private constructor(handle: AdapterHandle, gpu: GPUDevice) {
    this.handle = handle;
    this.gpu = gpu;
    gpu.lost.then(({ message, reason }) => {
      this.lostBecause = message || reason;
    });
  }

  static async open(handle: AdapterHandle): Promise<Device> {
    try {
      return new Device(handle, await handle.adapter.requestDevice());
    } catch (error) {
      throw new EngineError(`The WebGPU adapter gave no device: ${messageOf(error)}`);
    }
  }

  get maxWords(): number {
    return Math.min(this.gpu.limits.maxStorageBufferBindingSize, this.gpu.limits.maxBufferSize) / 4;
  }

  get maxGroups(): number {
    return this.gpu.limits.maxComputeWorkgroupsPerDimension;
  }

  /** Dawn prints on stdout any error that no scope takes. */
  private async compile(code: string): Promise<GPUComputePipeline> {
    const { gpu } = this;
    const scopes = ['out-of-memory', 'internal', 'validation'] as const;
    const create = async (): Promise<GPUComputePipeline> =>
      gpu.createComputePipelineAsync({
        layout: 'auto',
        compute: { module: gpu.createShaderModule({ code }) },
      });
    for (const scope of scopes) gpu.pushErrorScope(scope);
    const creating = create();
    const popping = Promise.all(scopes.map(() => gpu.popErrorScope().catch(() => null)));
    const [created] = await Promise.allSettled([creating]);
    const scoped = (await popping).find(Boolean);
    if (created.status === 'fulfilled' && !scoped) return created.value;
    // The module's error has the line and the cause; the pipeline's says only that the module is invalid.
    const cause = scoped?.message ?? messageOf((created as PromiseRejectedResult).reason);
    throw new CompileError(
      `The WebGPU device (${nameOf(this.handle.adapter)}) could not compile a kernel: ${cause.trim().split('\n')[0]}`,
    );
  }

  /** Compiles once for each `key`, which must cover all that the source depends on. */
  pipeline(key: unknown, source: () => string): Promise<GPUComputePipeline> {
    const name = JSON.stringify(key);
    const pipeline = this.pipelines.get(name) ?? this.compile(source());
    // The map's order is that of last use.
    this.pipelines.delete(name);
    this.pipelines.set(name, pipeline);
    if (this.pipelines.size > MAX_PIPELINES)
      this.pipelines.delete(this.pipelines.keys().next().value as string);
    return pipeline;
  }

  private createSubmission(create: (words: number, usage: number) => GPUBuffer): Submission {
    const { gpu } = this;
    const write: Submission['write'] = (buffer, words) =>
      gpu.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, words.byteLength);
    return {
      write,
      uniform: (words) => create(4 * Math.ceil(words / 4), UNIFORM | COPY_DST),
      storage(words) {
        const buffer = create(
          typeof words === 'number' ? words : words.length,
          STORAGE | COPY_SRC | COPY_DST,
        );
        if (typeof words !== 'number') write(buffer, words);
        return buffer;
      },
      dispatch(pipeline, bindings, x, y = 1) {
        const entries = Object.entries(bindings).map(([binding, buffer]) => ({
          binding: Number(binding),
          resource: { buffer },
        }));
        const encoder = gpu.createCommandEncoder();
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
        pass.dispatchWorkgroups(x, y);
        pass.end();
        gpu.queue.submit([encoder.finish()]);
      },
    };
  }

  /** Runs `submit`, and reads back the first `words` words of each buffer that it gives. */
  async run(
    submit: (submission: Submission) => { buffer: GPUBuffer; words: number }[],
  ): Promise<Uint32Array[]> {
    const { gpu } = this;
    const buffers: GPUBuffer[] = [];
    const create = (words: number, usage: number): GPUBuffer => {
      buffers.push(gpu.createBuffer({ size: 4 * words, usage }));
      return buffers[buffers.length - 1];
    };
    try {
      gpu.pushErrorScope('out-of-memory');
      gpu.pushErrorScope('validation');
      const results = submit(this.createSubmission(create));
      const encoder = gpu.createCommandEncoder();
      const copies = results.map(({ buffer, words }) => {
        const copy = create(words, MAP_READ | COPY_DST);
        encoder.copyBufferToBuffer(buffer, 0, copy, 0, 4 * words);
        return copy;
      });
      gpu.queue.submit([encoder.finish()]);
      const error = (await Promise.all([gpu.popErrorScope(), gpu.popErrorScope()])).find(Boolean);
      if (error) throw new Error(error.message);
      await Promise.all(copies.map((copy) => copy.mapAsync(MAP_READ)));
      if (this.lostBecause !== undefined) throw new Error(this.lostBecause);
      return copies.map((copy) => new Uint32Array(copy.getMappedRange().slice(0)));
    } finally {
      for (const buffer of buffers) buffer.destroy();
    }
  }

  close(): void {
    this.gpu.destroy();
  }
}
