// Serves the built page to this machine alone.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { EngineError, InputError } from '../../src/base/errors.js';

export interface WebServer {
  readonly url: string;
  readonly port: number;
  close(): void;
}

const HOST = '127.0.0.1';
/** The same port each time keeps links and bookmarks working. */
export const USUAL_PORT = 8754;

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const HEADERS = {
  'Cache-Control': 'no-cache',
  'X-Content-Type-Options': 'nosniff',
  // The page has a stricter policy of its own, which does not reach its worker.
  'Content-Security-Policy':
    "default-src 'self' 'wasm-unsafe-eval' blob: data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
};

/** All is read at the start, so no request ever names a path on disk. */
function filesIn(folder: string, prefix = ''): [string, Buffer][] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, Buffer][] => {
    const [path, address] = [join(folder, entry.name), `${prefix}/${entry.name}`];
    if (entry.isDirectory()) return filesIn(path, address);
    return entry.isFile() ? [[address, readFileSync(path)]] : [];
  });
}

function answer(files: Map<string, Buffer>, request: IncomingMessage, response: ServerResponse): void {
  const address = (request.url ?? '').split('?')[0].replace(/^\/$/, '/index.html');
  const send = (status: number, body: Buffer | string, type = 'text/plain; charset=utf-8'): void =>
    void response.writeHead(status, { ...HEADERS, Allow: 'GET, HEAD', 'Content-Type': type }).end(body);
  const file = files.get(address);
  if (request.method !== 'GET' && request.method !== 'HEAD') send(405, 'Method not allowed\n');
  else if (file === undefined) send(404, 'Not found\n');
  else send(200, file, TYPES[extname(address)]);
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) => {
      const cause = code === 'EADDRINUSE' ? 'is taken' : `cannot be used (${code ?? message})`;
      reject(
        new InputError(`Port ${port} ${cause}. Choose another with --port, or --port 0 for any free one.`),
      );
    });
    server.listen(port, HOST, resolve);
  });
}

/** With no port, the usual one, or any free one if that is taken. */
export async function serveFolder(folder: string, wanted?: number): Promise<WebServer> {
  if (!existsSync(join(folder, 'index.html')))
    throw new EngineError(`The page is missing from ${folder}. Install tcemu again, or run npm run build.`);
  const files = new Map(filesIn(folder));
  // Loaded late, since every other command would pay for it at start-up.
  const { createServer } = await import('node:http');
  const server = createServer((request, response) => answer(files, request, response));
  if (wanted === undefined) await listen(server, USUAL_PORT).catch(() => listen(server, 0));
  else await listen(server, wanted);
  const { port } = server.address() as AddressInfo;
  return { url: `http://${HOST}:${port}/`, port, close: () => server.close().closeAllConnections() };
}
