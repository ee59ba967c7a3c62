import type { Command } from 'commander';
import { merge } from '../../api/merge.js';
import * as flag from '../options.js';
import { expandWildcards } from '../shells.js';
import { deliverSweep } from './sweep.js';

export function registerMerge(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'merge <parts...>',
      summary: "join the reports of a sweep's shards, given in any order",
      example: 'tcemu merge part-*.json -o whole.json',
      options: [flag.outputOption('write the JSON report'), flag.jsonOption()],
    })
    .action((parts: string[], flags: flag.OutputFlag & flag.JsonFlag) =>
      deliverSweep(flags, merge(expandWildcards(parts))),
    );
}
