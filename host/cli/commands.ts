import type { Command } from 'commander';
import { remarkOnCards } from './card-remarks.js';
import { registerDot } from './commands/dot.js';
import { registerEngines } from './commands/engines.js';
import { registerFit } from './commands/fit.js';
import { registerGemm } from './commands/gemm.js';
import { registerHunt } from './commands/hunt.js';
import { registerMatch } from './commands/match.js';
import { registerMerge } from './commands/merge.js';
import { registerModels } from './commands/models.js';
import { registerMultiword } from './commands/multiword.js';
import { registerPlan, registerTable } from './commands/paper.js';
import { registerProbe } from './commands/probe.js';
import { registerSample } from './commands/sample.js';
import { registerSlurm } from './commands/slurm.js';
import { registerSweep } from './commands/sweep.js';
import { registerVerify } from './commands/verify.js';
import { registerWeb } from './commands/web.js';

/** By the question that a user comes with, the commonest first. */
const GROUPS: Record<string, readonly ((program: Command) => void)[]> = {
  'What bits does this GPU give?': [registerGemm, registerDot, registerModels],
  'Is it a bug or the hardware?': [registerMatch, registerVerify],
  'Where do two GPUs differ, and why?': [registerSweep, registerHunt, registerSample, registerWeb],
  'How does my own GPU work?': [registerProbe, registerFit],
  "Do the paper's results hold?": [registerPlan, registerTable, registerMultiword],
  'How do I run more, and faster?': [registerEngines, registerSlurm, registerMerge],
};

export function registerCommands(program: Command): void {
  for (const [question, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(question);
    for (const register of commands) register(program);
  }
  program
    .commandsGroup('What else is there?')
    .helpCommand('help [command]', "show a command's options, with an example");
  remarkOnCards(program);
}
