// The choice of engine. It is no part of a link, since every engine gives the same bits.
import { fill, h } from '../kit/dom.js';

export interface EnginePicker {
  readonly element: HTMLElement;
  /** Nothing for the automatic choice. */
  choice(): string | undefined;
  describe(engine: string): string;
}

/** Only asks for the adapter's name: the library's `engines` also compiles for it, which can take seconds. */
async function findAdapter(): Promise<{ name: string; isSoftware: boolean } | undefined> {
  const gpu: GPU | undefined = navigator.gpu;
  const adapter = await gpu?.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  if (!adapter) return undefined;
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const name = `${vendor} ${architecture} ${device} ${description}`.trim();
  return {
    name,
    isSoftware: isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i.test(name),
  };
}

export function enginePicker(onchange: () => void): EnginePicker {
  const threads = navigator.hardwareConcurrency || 1;
  const labels: Record<string, string> = {
    auto: 'Automatic',
    webgpu: 'WebGPU',
    wasm: `WebAssembly, ${threads} thread${threads === 1 ? '' : 's'}`,
    scalar: 'Scalar reference',
  };
  const options = Object.entries(labels).map(([value, label]) => h('option', { value }, label));
  const select = h('select', { name: 'engine', onchange }, options);

  void findAdapter().then((adapter) => {
    const [auto, webgpu] = options;
    const isHardware = adapter?.isSoftware === false;
    const device = isHardware ? adapter.name || 'hardware adapter' : 'software adapter';
    labels.webgpu = adapter ? `WebGPU, ${device}` : 'WebGPU: none in this browser';
    fill(webgpu, labels.webgpu);
    webgpu.disabled = adapter === undefined;
    fill(auto, `Automatic: ${isHardware ? 'WebGPU' : 'WebAssembly'}`);
  });

  return {
    element: h('label', {}, 'Engine', select),
    choice: () => (select.value === 'auto' ? undefined : select.value),
    describe: (engine) =>
      engine
        .split('+')
        .map((name) => labels[name])
        .join(' and '),
  };
}
