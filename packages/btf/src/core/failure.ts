/** A relocation with which libbpf refuses to load the object. */
export interface CoreFailure {
  readonly outcome: 'failed';
  readonly errno: 'EINVAL' | 'E2BIG';
  readonly reason: string;
}

/** Carries a failure up to the relocator, which returns it as a value. */
export class Unresolvable extends Error {
  readonly errno: CoreFailure['errno'];

  constructor(reason: string, errno: CoreFailure['errno'] = 'EINVAL') {
    super(reason);
    this.errno = errno;
  }
}
