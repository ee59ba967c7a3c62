// Starts a shell command so that nothing of it outlives its use.
import type { ChildProcess, ChildProcessWithoutNullStreams } from 'node:child_process';
import { platform } from '#platform';

export interface Launched {
  readonly child: ChildProcessWithoutNullStreams;
  /** Kills the command and all that it started. */
  stop(): Promise<void>;
}

/** Its input ends when this process does, even by a signal that runs no handler. */
const GUARD_SCRIPT = 'read -r _; kill -s KILL -- "-$0"';

function ended(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
}

export function launch(command: string): Launched {
  const { spawn, spawnSync } = platform.node('Running a device').childProcess;
  // Its own process group, so that a whole pipeline can be killed. That hides it from Ctrl-C: hence the guard.
  const hasGroups = process.platform !== 'win32';
  const child = spawn(command, { shell: true, detached: hasGroups });
  const { pid } = child;
  const guard =
    hasGroups && pid !== undefined
      ? spawn('/bin/sh', ['-c', GUARD_SCRIPT, `${pid}`], {
          detached: true,
          stdio: ['pipe', 'ignore', 'ignore'],
        })
      : undefined;
  const gone = Promise.all([ended(child), guard && ended(guard)]);

  let isKilled = pid === undefined;
  const killAll = (): void => {
    if (isKilled) return;
    isKilled = true;
    try {
      if (hasGroups) process.kill(-(pid as number), 'SIGKILL');
      else if (child.exitCode === null) spawnSync('taskkill', ['/pid', `${pid}`, '/t', '/f']);
    } catch {
      // Already gone.
    }
    guard?.kill('SIGKILL');
  };
  // A process left in the background would hold the pipes open.
  child.on('exit', killAll);

  return {
    child,
    async stop() {
      killAll();
      for (const pipe of [child.stdin, child.stdout, child.stderr, guard?.stdin]) pipe?.destroy();
      await gone;
    },
  };
}
