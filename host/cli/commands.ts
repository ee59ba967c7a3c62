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

/** In the order of the help text, and then what applies to all of them. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  registerSweep,
  registerVerify,
  registerSample,
  registerDot,
  registerHunt,
  registerPlan,
  registerTable,
  registerGemm,
  registerMatch,
  registerMultiword,
  registerProbe,
  registerFit,
  registerMerge,
  registerSlurm,
  registerModels,
  registerEngines,
  registerWeb,
  remarkOnCards,
];
