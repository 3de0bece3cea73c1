import { library } from '@drybpf/config/tsup';

export default library(['src/index.ts']);
