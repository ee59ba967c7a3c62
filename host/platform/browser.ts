import { InputError } from '../../src/base/errors.js';
import type { AdapterEntry } from './adapter-entry.js';
import { chooseAdapter, NoGpuError, nameOf, rejection } from './adapters.js';
import { type AdapterHandle, isSoftware, type Platform } from './platform.js';

// A worker made from text needs no help from the user's bundler.
const scriptUrls = new Map<string, string>();

async function askBrowser(powerPreference: GPUPowerPreference): Promise<AdapterHandle> {
  const instance: GPU | undefined = navigator.gpu;
  const adapter = await instance?.requestAdapter({ powerPreference }).catch((error) => {
    throw rejection(error);
  });
  if (adapter) return { adapter, instance };
  throw new NoGpuError(
    globalThis.isSecureContext === false
      ? 'Browsers offer WebGPU only to pages on https or localhost.'
      : 'This browser offers no WebGPU adapter.',
  );
}

type Offer = AdapterEntry & { powerPreference: GPUPowerPreference };

/** A browser has no list: it shows at most a fast adapter and a frugal one. */
async function offeredAdapters(): Promise<Offer[]> {
  const offers: Offer[] = [];
  for (const powerPreference of ['high-performance', 'low-power'] as const) {
    const { adapter } = await askBrowser(powerPreference);
    const name = nameOf(adapter);
    if (name !== offers[0]?.name)
      offers.push({
        number: offers.length,
        name,
        software: adapter.info ? isSoftware(adapter) : null,
        powerPreference,
      });
  }
  return offers;
}

export const platform: Platform = {
  cores: () => navigator.hardwareConcurrency || 1,
  describe: () => navigator.userAgent,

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

  addressSpace: () => ({ limit: Infinity, free: Infinity }),

  listAdapters: offeredAdapters,

  async requestAdapter(allowSoftware, choice) {
    if (choice !== undefined) {
      const { powerPreference } = chooseAdapter(await offeredAdapters(), choice);
      return askBrowser(powerPreference);
    }
    const handle = await askBrowser('high-performance');
    if (!allowSoftware && isSoftware(handle.adapter))
      throw new NoGpuError('The only WebGPU adapter is a software one.');
    return handle;
  },

  exists: () => false,

  node(purpose) {
    throw new InputError(`${purpose} needs Node. It cannot be done in a browser.`);
  },
};
