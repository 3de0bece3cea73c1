import { library } from '@drybpf/config/tsup';

export default library();
