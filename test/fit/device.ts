import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { shellWord } from '../../src/base/shell.js';

/** Bundles the test device into `folder`, so that it starts quickly. Gives the command for a model. */
export function buildDevice(folder: string): (unit: Unit, quirk?: string) => string {
  const outfile = join(folder, 'device.mjs');
  const entryPoints = [join(import.meta.dirname, 'device-main.ts')];
  buildSync({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node' });
  return ({ name, formats }, quirk = 'none') => {
    const words = [process.execPath, outfile, name, formatNames(formats).in, formats.out.name, quirk];
    // A fit starts it up to 25 times, and Node would parse any extra certificates at each.
    return `NODE_EXTRA_CA_CERTS= ${words.map(shellWord).join(' ')}`;
  };
}
