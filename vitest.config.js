import { defineConfig } from 'vitest/config';

// Tests import the packages' sources, so that they need no build.
const conditions = ['@drybpf/source', 'node'];

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: { include: ['{packages,apps,tooling}/*/test/**/*.test.ts'], testTimeout: 60_000 },
});
