import { defineConfig } from 'vitest/config';

// What `npm run test:install` runs. These tests build and install, so `npm test` leaves them out.
export default defineConfig({
  test: { include: ['test/install/*.spec.ts'], maxWorkers: 2, testTimeout: 300_000, hookTimeout: 900_000 },
});
