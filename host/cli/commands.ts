import type { Command } from 'commander';
import { registerSample } from './commands/sample.js';

/** In the order of the help text. */
export const COMMANDS: readonly ((program: Command) => void)[] = [registerSample];
