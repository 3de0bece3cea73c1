import { application } from '@drybpf/config/tsup';

export default application(['src/main.ts', 'src/worker.ts']);
