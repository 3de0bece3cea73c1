import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';

// Tests import the packages' sources, so that they need no build.
const conditions = ['@drybpf/source', 'node'];

// The test kit depends on most packages, so their tests reach it without a dependency that would close a cycle.
const alias = [
  {
    find: /^@drybpf\/test-kit$/,
    replacement: fileURLToPath(new URL('tooling/test-kit/src/index.ts', import.meta.url)),
  },
];

// Files share a worker, so that the packages and the kernels are loaded once. One that calls `vi.mock` needs its own.
const mocking = ['apps/runner/test/schedule.test.ts', 'packages/linux/test/sources.test.ts'];
const include = ['{packages,apps,tooling}/*/test/**/*.test.ts'];

export default defineConfig({
  resolve: { conditions, alias },
  ssr: { resolve: { conditions } },
  test: {
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    // Only there to end a hang: a busy machine can be ten times slower.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    unstubEnvs: true,
    unstubGlobals: true,
    projects: [
      {
        extends: true,
        test: { name: 'shared', include, exclude: [...defaultExclude, ...mocking], isolate: false },
      },
      { extends: true, test: { name: 'isolated', include: mocking } },
    ],
  },
});
