#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { InputError, messageOf } from '../../src/base/errors.js';
import { fileError } from '../files/system-errors.js';
import { registerCommands } from './commands.js';
import { Interrupted } from './interrupt.js';
import { remark } from './output.js';
import { joinSlices } from './shells.js';

const BAD_INPUT = 2;
const FAILED = 3;

function reportFailure(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  remark(`tcemu: ${messageOf(error)}`);
  if (error instanceof Interrupted) return error.status;
  return error instanceof InputError ? BAD_INPUT : FAILED;
}

// A reader that has seen enough, such as head, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(
    error.code === 'EPIPE' ? process.exitCode : reportFailure(fileError('write', 'the output', error)),
  );
});
process.stderr.on('error', () => undefined);

const program = new Command('tcemu')
  .description("The exact bits of NVIDIA's tensor cores, and AMD's, without the GPU.")
  .version(manifest.version)
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'tcemu:')) })
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .exitOverride();
// Flags become the library's options, so this reaches every command that uses an engine.
program.hook('preAction', (_, command) => {
  const said = new Set<string>();
  command.setOptionValue('onFallback', (reason: string) => {
    if (!said.has(reason)) remark(reason);
    said.add(reason);
  });
});
registerCommands(program);

program.parseAsync(joinSlices(process.argv)).catch((error) => {
  process.exitCode = reportFailure(error);
});
