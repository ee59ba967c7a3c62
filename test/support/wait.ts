import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `probe` gives something true. The test's own timeout ends a wait that never does. */
export async function until(probe, everyMs = 20) {
  for (;;) {
    const found = await probe();
    if (found) return found;
    await sleep(everyMs);
  }
}
