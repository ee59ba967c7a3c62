// The choice of engine. It is no part of a link, since every engine gives the same bits.
import { adapters } from 'tcemu';
import { fill, h } from '../kit/dom.js';

export interface EnginePicker {
  readonly element: HTMLElement;
  /** Nothing for the automatic choice. */
  choice(): string | undefined;
  describe(engine: string): string;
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

  // Not in the page's worker, which Cancel may end before it answers.
  void adapters().then(([adapter]) => {
    const [auto, webgpu] = options;
    const isHardware = adapter?.software === false;
    const device = adapter?.software ? 'software adapter' : adapter?.name;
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
