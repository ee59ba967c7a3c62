// Has Dawn translate the WGSL in a file, and print the SPIR-V. Any adapter will do.
import { readFileSync } from 'node:fs';
import { create } from 'webgpu';

globalThis.instance = create(['enable-dawn-features=dump_shaders']);
const device = await (await globalThis.instance.requestAdapter()).requestDevice();
const module = device.createShaderModule({ code: readFileSync(process.argv[2], 'utf8') });
await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
// The dump arrives through the event loop.
setTimeout(() => process.exit(), 100);
