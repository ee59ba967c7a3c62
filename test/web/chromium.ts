// The system's Chromium, for the tests and for bench/browser.ts.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

export const chromiumPath: string | undefined = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** With `webgpu` it has SwiftShader, a software adapter. Without, it has no adapter at all. */
export function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  if (chromiumPath === undefined)
    throw new Error('Chromium is not on the PATH. Install the chromium package.');
  const graphics = webgpu
    ? ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader']
    : ['--disable-gpu'];
  return chromium.launch({ executablePath: chromiumPath, args: [...OFFLINE, ...graphics] });
}
