import { library } from '@drybpf/config/tsup';

export default library(['src/index.ts', 'src/node.ts', 'src/open-archive.ts', 'src/node/open-archive.ts']);
