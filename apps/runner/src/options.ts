import type { KernelOptions } from '@drybpf/common/options';

export interface RunnerOptions extends KernelOptions {
  readonly num?: readonly string[];
  readonly name?: readonly string[];
  readonly nameBlacklist?: readonly string[];
  readonly allow?: readonly string[];
  readonly deny?: readonly string[];
  readonly list?: boolean;
  readonly count?: boolean;
  readonly verbose?: number;
  readonly verifierStats?: boolean;
  readonly debug?: boolean;
  readonly jsonSummary?: string;
  readonly junit?: string;
  readonly workers?: number;
  readonly timeout: number;
  readonly stepLimit?: number;
  readonly includeDir?: boolean;
}
