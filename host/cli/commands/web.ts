import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { integerIn } from '../../../src/base/checks.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { printReport, remark } from '../output.js';
import { serveFolder, USUAL_PORT } from '../web-server.js';

async function run(flags: { port?: number } & flag.JsonFlag): Promise<void> {
  const wanted = flags.port === undefined ? undefined : integerIn('--port', flags.port, 0, 65535);
  // This code is bundled into dist, beside the page.
  const { url, port, close } = await serveFolder(fileURLToPath(new URL('web', import.meta.url)), wanted);
  interruptSignal().addEventListener('abort', close);
  printReport(flags, { version: 1, url, port }, () => [url]);
  remark('Open this address in a browser. Ctrl-C stops the server.');
}

export function registerWeb(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'web',
      summary: 'serve the web page to this machine, and print its address',
      example: 'tcemu web --port 8080',
      options: [
        flag.countOption(
          '--port <number>',
          `0 for any free one (default: ${USUAL_PORT}, or a free one if that is taken)`,
        ),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
