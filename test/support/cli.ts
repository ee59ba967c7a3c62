import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from './needs.js';

export const cliPath = join(root, 'dist/cli.cjs');

/** Starts a program; `done` gives its exit status and output. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  return { child, done };
}

/** Runs the built command. A string is split at spaces. */
export function tcemu(args, options = {}) {
  const words = typeof args === 'string' ? args.split(' ') : args;
  // Extra certificates triple the time that Node takes to start, and the command needs none.
  const env = { ...(options.env ?? process.env), NODE_EXTRA_CA_CERTS: undefined };
  return start(process.execPath, [cliPath, ...words], { ...options, env }).done;
}

export async function tcemuJson(args, options = {}) {
  const result = await tcemu(
    typeof args === 'string' ? `${args} --json` : args.toSpliced(1, 0, '--json'),
    options,
  );
  if (result.stdout === '') throw new Error(`exit ${result.status}: ${result.stderr}`);
  return JSON.parse(result.stdout);
}

/** A folder that is removed when the current test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'tcemu-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The commands that the help lists. */
export async function commandNames() {
  return Array.from((await tcemu('--help')).stdout.matchAll(/^ {2}(?!help)(\w+)/gm), ([, name]) => name);
}

/** The settings of the npm that runs these tests would point a nested one back at the checkout. */
export const envForNpm = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package|lifecycle)/.test(name)),
);
