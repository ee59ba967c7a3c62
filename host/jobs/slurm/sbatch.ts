import { platform } from '#platform';
import { InputError, quote } from '../../../src/base/errors.js';

/** The merge job takes the user's options too, since clusters ask every job for a partition or an account. */
export function withoutArray(options: readonly string[]): string[] {
  const takesNext = (option: string | undefined): boolean => option === '-a' || option === '--array';
  return options.filter((option, i) => !/^(-a|--array(=|$))/.test(option) && !takesNext(options[i - 1]));
}

/** Runs sbatch, with no shell between, and gives the job's number. */
export function submit(options: readonly string[]): Promise<string> {
  const { childProcess } = platform.node('Submitting to Slurm');
  return new Promise((resolve, reject) => {
    const child = childProcess.execFile('sbatch', options, (error, stdout, stderr) => {
      const id = /^(\d+)(;.*)?$/m.exec(stdout)?.[1];
      if (error?.code === 'ENOENT') {
        reject(
          new InputError(
            'sbatch is not on the PATH. Run this on a login node, or use --print for the scripts.',
          ),
        );
      } else if (error || id === undefined) {
        const said = stderr.trim().split('\n').slice(0, 2).join(' ') || quote(stdout);
        reject(new InputError(`sbatch took no job. It said: ${said}`));
      } else resolve(id);
    });
    child.stdin?.end();
  });
}
