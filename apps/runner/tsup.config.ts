import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { notices } from '@drybpf/config/notices';
import { application } from '@drybpf/config/tsup';

export default (overrides) => {
  const options = application(['src/main.ts', 'src/worker.ts'])(overrides);
  return {
    ...options,
    esbuildPlugins: [notices],
    async onSuccess() {
      cpSync('../../packages/testing/include', join(options.outDir, 'include'), { recursive: true });
      await options.onSuccess();
    },
  };
};
