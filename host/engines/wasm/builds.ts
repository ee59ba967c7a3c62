// The two builds of the SIMD kernels, and which of them this runtime takes. Both give the same bits.
import { KERNELS_BASE64 } from '../../generated/simd.js';
import { RELAXED_PROBE_BASE64 } from '../../generated/simd-probe.js';
import { RELAXED_KERNELS_BASE64 } from '../../generated/simd-relaxed.js';

export interface Build {
  readonly isRelaxed: boolean;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly module: WebAssembly.Module;
}

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function hasRelaxedSimd(): boolean {
  const bytes = bytesOf(RELAXED_PROBE_BASE64);
  if (!WebAssembly.validate(bytes)) return false;
  const { probe } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  return (probe as (...operands: number[]) => number)(-3, 5.5, 7) === -9;
}

async function compile(): Promise<Build> {
  const isRelaxed = hasRelaxedSimd();
  const bytes = bytesOf(isRelaxed ? RELAXED_KERNELS_BASE64 : KERNELS_BASE64);
  return { isRelaxed, bytes, module: await WebAssembly.compile(bytes) };
}

let compiled: Promise<Build> | undefined;

export function compiledBuild(): Promise<Build> {
  compiled ??= compile();
  return compiled;
}
