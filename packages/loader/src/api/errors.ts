export type ObjectErrorCode =
  | 'not-an-object'
  | 'c-source'
  | 'llvm-bitcode'
  | 'native-object'
  | 'several-objects'
  | 'malformed-elf'
  | 'malformed-btf'
  | 'missing-btf'
  | 'invalid-program'
  | 'invalid-map'
  | 'invalid-extern'
  | 'invalid-struct-ops'
  | 'invalid-relocation'
  | 'refused-by-libbpf'
  | 'too-large';

/** Bytes that cannot be opened as a BPF object. The caller knows the file's name; the message leaves it out. */
export class ObjectError extends Error {
  override readonly name = 'ObjectError';

  constructor(
    readonly code: ObjectErrorCode,
    message: string,
    /** What libbpf would return, positive. Its own numbers start at 4000. */
    readonly errno: number,
    /** The place in the object, when there is one. */
    readonly offset?: number,
  ) {
    super(message);
  }
}

export type SettingErrorCode =
  | 'syntax'
  | 'unknown-variable'
  | 'unknown-member'
  | 'unknown-enumerator'
  | 'not-an-array'
  | 'not-a-struct'
  | 'not-a-scalar'
  | 'index-out-of-bounds'
  | 'value-out-of-range'
  | 'unknown-map'
  | 'unknown-program'
  | 'unknown-program-type';

/** A preset, a map override or another option that makes no sense, or none for this object. */
export class SettingError extends Error {
  override readonly name = 'SettingError';

  constructor(
    readonly code: SettingErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export type RefusalCode =
  | 'unknown-section'
  | 'attach-target-missing'
  | 'attach-target-not-found'
  | 'attach-program-missing'
  | 'kconfig-value'
  | 'extern-unresolved'
  | 'ksym-not-found'
  | 'ksym-incompatible'
  | 'struct-ops-unknown-type'
  | 'struct-ops-unknown-member'
  | 'struct-ops-member-mismatch'
  | 'struct-ops-program-reused'
  | 'struct-ops-program-unused'
  | 'core-relocation'
  | 'call-relocation'
  | 'exception-callback'
  | 'missing-debug-info'
  | 'btf-rejected'
  | 'map-rejected'
  | 'map-slot-rejected'
  | 'slot-program-not-loaded';

/** Why a program never reaches the verifier. */
export interface LoadRefusal {
  readonly code: RefusalCode;
  /** What `bpf_object__load` would return, positive. */
  readonly errno: number;
  /** libbpf's warning, without its `libbpf: `. */
  readonly message: string;
  /** What the message is about, such as `map`, `symbol`, `member` or `target`. */
  readonly operands: Readonly<Record<string, string | number>>;
  /** The cause, where libbpf's message does not give it, or what to do. */
  readonly hint?: string;
}
