import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Tests import the packages' sources, so that they need no build.
const conditions = ['@drybpf/source', 'node'];

// The test kit depends on most packages, so their tests reach it without a dependency that would close a cycle.
const alias = [
  {
    find: /^@drybpf\/test-kit$/,
    replacement: fileURLToPath(new URL('tooling/test-kit/src/index.ts', import.meta.url)),
  },
];

export default defineConfig({
  resolve: { conditions, alias },
  ssr: { resolve: { conditions } },
  test: { include: ['{packages,apps,tooling}/*/test/**/*.test.ts'], testTimeout: 60_000 },
});
