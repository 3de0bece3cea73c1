import { application } from '@drybpf/config/tsup';

export default application();
