import type { VerificationOptions } from '@drybpf/linux';
import type { LoadedObject, RuntimeOptions } from '@drybpf/runtime';
import type { Kernel } from '@drybpf/uapi';

export interface AnnotatedTestOptions
  extends Pick<VerificationOptions, 'plugins'>, Pick<RuntimeOptions, 'helpers' | 'kfuncs' | 'stepLimit'> {
  readonly kernel: Kernel;
  /** The least log level. With one, every result has the verifier's log, and not only a failed one. */
  readonly logLevel?: 0 | 1 | 2;
  /** Whether each result has the verifier's statistics. */
  readonly statistics?: boolean;
  /** Reads the file that `__btf_path` names. */
  readonly readFile?: (path: string) => Uint8Array;
  /** Called before each `__retval` run, for instance to fill maps. */
  readonly beforeRun?: (object: LoadedObject) => void;
}
