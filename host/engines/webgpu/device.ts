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
  /** So many zeros of 32 bits, or a copy of `words`, which may be narrower. */
  storage(words: number | ArrayBufferView): GPUBuffer;
  write(buffer: GPUBuffer, words: ArrayBufferView): void;
  /** One submission. `bindings` maps binding numbers to buffers. */
  dispatch(
    pipeline: GPUComputePipeline,
    bindings: Record<number, GPUBuffer>,
    x: number,
    y?: number,
    z?: number,
  ): void;
}

/** The first `words` words of a buffer. */
interface Result {
  readonly buffer: GPUBuffer;
  readonly words: number;
}

/** Submissions that share their buffers. An error of theirs is thrown by the next `drained` or `read`. */
export interface Session {
  submit<T>(encode: (submission: Submission) => T): T;
  /** Waits for all that has been submitted. */
  drained(): Promise<void>;
  read(results: readonly Result[]): Promise<Uint32Array[]>;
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
    const write: Submission['write'] = (target, { buffer, byteOffset, byteLength }) => {
      // A write is a whole number of 32-bit words.
      const odd = byteLength % 4;
      if (byteLength > odd) gpu.queue.writeBuffer(target, 0, buffer, byteOffset, byteLength - odd);
      if (odd === 0) return;
      const last = new Uint8Array(4);
      last.set(new Uint8Array(buffer, byteOffset + byteLength - odd, odd));
      gpu.queue.writeBuffer(target, byteLength - odd, last.buffer, 0, 4);
    };
    return {
      write,
      uniform: (words) => create(4 * Math.ceil(words / 4), UNIFORM | COPY_DST),
      storage(words) {
        const buffer = create(
          typeof words === 'number' ? words : Math.ceil(words.byteLength / 4),
          STORAGE | COPY_SRC | COPY_DST,
        );
        if (typeof words !== 'number') write(buffer, words);
        return buffer;
      },
      dispatch(pipeline, bindings, x, y = 1, z = 1) {
        const entries = Object.entries(bindings).map(([binding, buffer]) => ({
          binding: Number(binding),
          resource: { buffer },
        }));
        const encoder = gpu.createCommandEncoder();
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
        pass.dispatchWorkgroups(x, y, z);
        pass.end();
        gpu.queue.submit([encoder.finish()]);
      },
    };
  }

  /** The session's buffers last until `work` ends. */
  async session<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { gpu } = this;
    const buffers: GPUBuffer[] = [];
    const scopes: Promise<{ message: string } | null>[] = [];
    const create = (words: number, usage: number): GPUBuffer => {
      buffers.push(gpu.createBuffer({ size: 4 * words, usage }));
      return buffers[buffers.length - 1];
    };
    const submission = this.createSubmission(create);
    // Scopes are one stack for all sessions, so none stays open across a wait.
    const submit: Session['submit'] = (encode) => {
      gpu.pushErrorScope('out-of-memory');
      gpu.pushErrorScope('validation');
      try {
        return encode(submission);
      } finally {
        for (let i = 0; i < 2; i++)
          scopes.push(gpu.popErrorScope().catch((error) => ({ message: messageOf(error) })));
      }
    };
    const checked = async (wait: () => Promise<unknown>): Promise<void> => {
      const [errors, [waited]] = await Promise.all([
        Promise.all(scopes.splice(0)),
        Promise.allSettled([wait()]),
      ]);
      const error = errors.find(Boolean);
      if (error) throw new Error(error.message);
      if (waited.status === 'rejected') throw waited.reason;
      if (this.lostBecause !== undefined) throw new Error(this.lostBecause);
    };
    const read: Session['read'] = async (results) => {
      const copies = submit(() => {
        const encoder = gpu.createCommandEncoder();
        const made = results.map(({ buffer, words }) => {
          const copy = create(words, MAP_READ | COPY_DST);
          encoder.copyBufferToBuffer(buffer, 0, copy, 0, 4 * words);
          return copy;
        });
        gpu.queue.submit([encoder.finish()]);
        return made;
      });
      // Mapping a buffer that could not be made would be an error outside any scope.
      await checked(async () => undefined);
      await checked(() => Promise.all(copies.map((copy) => copy.mapAsync(MAP_READ))));
      return copies.map((copy) => new Uint32Array(copy.getMappedRange().slice(0)));
    };
    try {
      return await work({ submit, read, drained: () => checked(() => gpu.queue.onSubmittedWorkDone()) });
    } finally {
      for (const buffer of buffers) buffer.destroy();
    }
  }

  /** Runs `encode`, and reads back what it gives. */
  run(encode: (submission: Submission) => Result[]): Promise<Uint32Array[]> {
    return this.session((session) => session.read(session.submit(encode)));
  }

  close(): void {
    this.gpu.destroy();
  }
}
