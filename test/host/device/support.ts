import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { scratch } from '../../support/cli.js';

/** A device that answers each line with its c. */
export const ECHO_C = "awk '{ print $NF }'";

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where no init process reaps it.
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A device that starts a child and a grandchild, notes all three process ids, then runs `rest`. */
export function family(rest) {
  const file = join(scratch(), 'pids');
  const pids = () =>
    existsSync(file) ? readFileSync(file, 'utf8').split(/\s+/).filter(Boolean).map(Number) : [];
  const until = (isMet) => vi.waitUntil(isMet, { timeout: 30_000, interval: 10 });
  return {
    device: `sleep 300 & echo $$ $! >> '${file}'; (sleep 300 & echo $! >> '${file}'); ${rest}`,
    started: () => until(() => pids().length === 3),
    ended: () => until(() => pids().length === 3 && !pids().some(isRunning)),
  };
}
