import { defineConfig } from 'vitest/config';

const conditions = ['@drybpf/source', 'node'];

// These need the site's dependencies. The workspace's `npm test` runs the `.test.ts` files, which do not.
export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    include: ['test/browser/*.spec.ts'],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // A click on Cancel races the verification that it cancels.
    retry: 2,
    expect: { poll: { timeout: 30_000 } },
  },
});
