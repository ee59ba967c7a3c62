// The wasm engine chooses its build once in a process, so a test file runs on one of the two.
import { setFlagsFromString } from 'node:v8';
import { expect, test } from 'vitest';
import { withEngine } from '../../host/engines/select.js';

/** Call it at the top of a test file, with 'plain' or 'relaxed'. Either works on any version of Node. */
export function useWasmBuild(build) {
  if (build === 'plain') WebAssembly.validate = () => false;
  else if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');

  test(`the ${build} build runs, and the engine says so`, async () => {
    const description = await withEngine({ engine: 'wasm' }, undefined, async (engine) => engine.description);
    expect(description).toMatch(build === 'plain' ? /^WebAssembly SIMD, / : /^WebAssembly Relaxed SIMD, /);
  });
}
