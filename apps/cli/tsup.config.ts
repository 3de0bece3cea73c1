import { notices } from '@drybpf/config/notices';
import { application } from '@drybpf/config/tsup';

export default (overrides) => ({
  ...application(['src/main.ts', 'src/worker.ts'])(overrides),
  esbuildPlugins: [notices],
});
