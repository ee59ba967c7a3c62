import { defineConfig } from 'vitest/config';
import { bundleTests } from './test/support/bundle.js';

export default defineConfig({
  plugins: [bundleTests(import.meta.dirname)],
  test: {
    include: ['test/**/*.test.ts'],
    // Dawn is a native addon that does not survive in worker threads.
    pool: 'forks',
    // Many tests wait for a process or a device, so a third worker keeps two cores busy.
    maxWorkers: 3,
    // These only catch hangs: speed is measured in bench/.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
