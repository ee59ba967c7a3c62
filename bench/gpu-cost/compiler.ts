// WGSL to the machine code of an AMD chip, with no GPU: Dawn gives SPIR-V, and Mesa's driver compiles for any chip named.
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withSwiftShader } from '../../host/platform/swiftshader.js';
import { scratch } from '../section.js';

export interface Compiled {
  readonly assembly: string;
  readonly registers: number;
  readonly spills: number;
  /** Private memory, where an array that is indexed at run time can end up. */
  readonly scratchBytes: number;
  /** The driver's processor time. */
  readonly seconds: number;
}

export class MissingTool extends Error {}

const DRIVERS = '/usr/share/vulkan/icd.d';
const here = (name: string): string => join(import.meta.dirname, name);

function run(command: string, args: string[], env = {}): { stdout: string; stderr: string } {
  // Dawn can lose the end of what it writes to a pipe.
  const log = scratch('stdout');
  const file = openSync(log, 'w');
  const { error, status, signal, stderr } = spawnSync(command, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', file, 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  closeSync(file);
  if (error) throw new MissingTool(`${command} did not start`);
  const stdout = readFileSync(log, 'utf8');
  // spirv.mjs ends itself with a signal.
  const isDone = status === 0 || (signal === 'SIGKILL' && command === process.execPath);
  if (!isDone) throw new Error(`${command} failed: ${stdout.slice(0, 600)}${stderr.slice(-1200)}`);
  return { stdout, stderr };
}

function buildDriver(): string {
  const program = scratch('compile');
  if (existsSync(program)) return program;
  if (!existsSync('/usr/include/vulkan/vulkan.h')) throw new MissingTool("Vulkan's headers are missing");
  run('gcc', [here('compile.c'), '-lvulkan', '-o', program]);
  return program;
}

function radeonDriver(): string {
  const name = existsSync(DRIVERS) && readdirSync(DRIVERS).find((file) => /^radeon_icd\.(?!i686)/.test(file));
  if (!name) throw new MissingTool("Mesa's AMD driver is missing");
  return join(DRIVERS, name);
}

/** Leaves the binary in `path`, and gives the bindings as compile.c takes them. */
async function translate(wgsl: string, path: string): Promise<string[]> {
  writeFileSync(`${path}.wgsl`, wgsl);
  const dump = await withSwiftShader(async () => run(process.execPath, [here('spirv.mjs'), `${path}.wgsl`]));
  if (!dump) throw new MissingTool("Chromium's SwiftShader is missing");
  const text = dump.stdout.slice(dump.stdout.indexOf('\n; SPIR-V'));
  writeFileSync(`${path}.txt`, text);
  run('spirv-as', ['--target-env', 'vulkan1.3', `${path}.txt`, '-o', path]);
  const uniforms = [...text.matchAll(/(%\w+) = OpVariable \S+ Uniform/g)].map(([, name]) => name);
  const bindings = [...text.matchAll(/OpDecorate (%\w+) Binding (\d+)/g)];
  return bindings.map(([, name, binding]) => (uniforms.includes(name) ? 'u' : 's') + binding);
}

export async function compile(wgsl: string, chips: readonly string[]): Promise<Compiled[]> {
  const [program, driver, binary] = [buildDriver(), radeonDriver(), scratch('kernel.spv')];
  const args = [binary, ...(await translate(wgsl, binary))];
  return chips.map((chip) => {
    const env = { VK_ICD_FILENAMES: driver, RADV_FORCE_FAMILY: chip, MESA_SHADER_CACHE_DISABLE: 'true' };
    // Twice, so that the time leaves out the listing.
    const { stdout } = run(program, args, env);
    const { stderr } = run(program, args, { ...env, RADV_DEBUG: 'shaders' });
    const statistics = Object.fromEntries(stdout.split('\n').map((line) => line.split('=')));
    return {
      assembly: stderr.slice(stderr.indexOf('\ndisasm:')),
      registers: Number(statistics.VGPRs),
      spills: Number(statistics['Spilled VGPRs']),
      scratchBytes: Number(statistics['Scratch size']),
      seconds: statistics.Milliseconds / 1000,
    };
  });
}
