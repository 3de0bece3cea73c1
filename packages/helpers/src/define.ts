import type { HelperName } from '@drybpf/isa';
import type { HelperArgument, HelperModel } from '@drybpf/verifier';
import type { SizedBuffer } from './arguments/buffers.js';

/** A helper's row in a table. It returns an integer unless the row says otherwise. */
export interface HelperRow extends Partial<Omit<HelperModel, 'kind' | 'name' | 'arguments'>> {
  /** Its parameters, where a sized buffer stands for two. */
  readonly takes: readonly (HelperArgument | SizedBuffer)[];
}

export type HelperTable = Readonly<Partial<Record<HelperName, HelperRow>>>;

export function defineHelper(name: string, { takes, ...row }: HelperRow): HelperModel {
  return { kind: 'helper', name, arguments: takes.flat(), returns: 'integer', ...row };
}
