import type { ProgramType } from '@drybpf/uapi';
import type { Code } from '../machine/code.js';
import { SlotStore } from './slots.js';

export class ProgramArrayStore extends SlotStore<Code> {
  /** The type of the first program that used the map or was put in it. All others must share it. */
  owner: ProgramType | undefined = undefined;

  protected accepts({ request }: Code): boolean {
    this.owner ??= request.type;
    return this.owner === request.type;
  }
}
