import type { FuncType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';

/** What a BPF function's BTF says of one parameter. */
export type SubprogramParameter =
  | { readonly kind: 'scalar' | 'context' | 'dynptr' | 'arena' }
  | { readonly kind: 'memory'; readonly size: number; readonly nullable: boolean }
  | { readonly kind: 'object'; readonly type: TypeRef; readonly nullable: boolean };

/** One function of the program, and what the passes have learned of it. */
export class Subprogram {
  /** Its BTF, when the program has function info. */
  func: FuncType | undefined = undefined;
  parameters: readonly SubprogramParameter[] | undefined = undefined;
  /** Its calls did not fit its BTF, which an optimiser may cause in a static function. */
  isUnreliable = false;
  stackDepth = 0;
  hasTailCall = false;
  hasLegacyLoad = false;
  changesPacket = false;
  isCallback = false;
  isAsyncCallback = false;
  isExceptionCallback = false;
  /** A global function is verified on its own, if anything calls it. */
  isCalled = false;
  isVerified = false;
  /** Slots below this offset only hold spills around inlined calls. Absent when that is not so. */
  fastcallFloor: number | undefined = undefined;
  hasInlinedFastcall = false;
  keepsFastcallStack = false;

  constructor(
    readonly index: number,
    readonly start: number,
    readonly end: number,
  ) {}

  get name(): string {
    return this.func?.name ?? '';
  }

  get isGlobal(): boolean {
    return this.func?.linkage === 'global';
  }
}

/** The subprogram that an instruction belongs to. */
export function subprogramAt(subprograms: readonly Subprogram[], insn: number): Subprogram {
  let low = 0;
  let high = subprograms.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (subprograms[middle].start <= insn) low = middle;
    else high = middle - 1;
  }
  return subprograms[low];
}
