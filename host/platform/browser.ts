import { EngineError, InputError } from '../../src/base/errors.js';
import { isSoftware, type Platform } from './platform.js';

// A worker made from text needs no help from the user's bundler.
const scriptUrls = new Map<string, string>();

export const platform: Platform = {
  cores: () => navigator.hardwareConcurrency || 1,

  startWorker(source, onDeath) {
    const url =
      scriptUrls.get(source) ??
      URL.createObjectURL(new Blob(['globalThis.port = self;', source], { type: 'text/javascript' }));
    scriptUrls.set(source, url);
    const worker = new Worker(url);
    worker.addEventListener('error', (event) =>
      onDeath(event.message ?? "the page's policy blocks blob: workers"),
    );
    return { endpoint: worker, keepAlive: () => undefined, terminate: () => worker.terminate() };
  },

  async requestAdapter(allowSoftware) {
    const instance: GPU | undefined = navigator.gpu;
    const adapter = await instance?.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new EngineError('This browser offers no WebGPU adapter. Use the wasm engine.');
    if (!allowSoftware && isSoftware(adapter))
      throw new EngineError('The only WebGPU adapter is a software one.');
    return { adapter, instance };
  },

  exists: () => false,

  node(purpose) {
    throw new InputError(`${purpose} needs Node. It cannot be done in a browser.`);
  },
};
