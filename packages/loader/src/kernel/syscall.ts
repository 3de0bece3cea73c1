import { Errno, type Capability, type ErrnoName, type Kernel, type TypeRef } from '@drybpf/uapi';

/** Who calls `bpf()`, on which kernel. */
export interface SyscallContext {
  readonly kernel: Kernel;
  readonly capabilities: readonly Capability[];
  /** Whether the kernel can release a referenced kptr to this struct of `vmlinux` or a module. */
  readonly hasDestructor: (type: TypeRef) => boolean;
}

export interface Refusal {
  readonly ok: false;
  /** Positive. */
  readonly errno: number;
  /** Names the type or attribute at fault, and ends in the kernel's own words where it logs any. */
  readonly reason: string;
}

export type Outcome<T> = { readonly ok: true; readonly value: T } | Refusal;

class Refused extends Error {
  readonly errno: number;

  constructor(errno: number, reason: string) {
    super(reason);
    this.errno = errno;
  }
}

/** Ends the enclosing `attempt`. */
export function refuse(errno: ErrnoName, reason: string): never {
  throw new Refused(Errno[errno], reason);
}

export function attempt<T>(call: () => T): Outcome<T> {
  try {
    return { ok: true, value: call() };
  } catch (error) {
    if (error instanceof Refused) return { ok: false, errno: error.errno, reason: error.message };
    throw error;
  }
}
