// Has Dawn translate the WGSL in a file, and print the SPIR-V. Stdout must be a file. Any adapter will do.
import { fstatSync, readFileSync } from 'node:fs';
import { create } from 'webgpu';

globalThis.instance = create(['enable-dawn-features=dump_shaders']);
const device = await (await globalThis.instance.requestAdapter()).requestDevice();
const module = device.createShaderModule({ code: readFileSync(process.argv[2], 'utf8') });
let size = 0;
// The adapter goes on to compile the SPIR-V for itself, which can take a minute. Only a signal ends that early.
setInterval(() => {
  if (
    /\n; SPIR-V[\s\S]*OpFunctionEnd\s*$/.test(readFileSync('/dev/stdout', 'utf8')) &&
    fstatSync(1).size === size
  ) {
    process.kill(process.pid, 'SIGKILL');
  }
  size = fstatSync(1).size;
}, 100).unref();
await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
// The dump arrives through the event loop.
setTimeout(() => process.exit(), 100);
