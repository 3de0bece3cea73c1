import { MapFlag } from '@drybpf/uapi';
import { Arena } from '../memory/arena.js';
import { MapStore } from './store.js';

export class ArenaStore extends MapStore {
  readonly arena = new Arena(
    this.definition.maxEntries,
    this.definition.extra,
    !(this.definition.flags & MapFlag.noUserConversion),
  );
}
