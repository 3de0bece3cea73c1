import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readFile } from '@drybpf/common/files';
import type { Environment } from '@drybpf/common/kernel';
import type { ExplainOptions } from '@drybpf/explain';
import { standardModels, type ProgramReport, type Verification } from '@drybpf/linux';

/** The object names the file, so it must not be able to have just any file printed. */
const SOURCE_FILE = /\.(c|h|cc|cpp|hpp|rs|zig|s|S)$/;
const MAX_SOURCE_BYTES = 16 * 2 ** 20;

function readSource(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES
      ? new TextDecoder().decode(readFile(path))
      : undefined;
  } catch {
    // Without the source, the instruction is shown.
    return undefined;
  }
}

/** How to explain a program of the object at `path`. Its source may be where it was compiled, or beside it. */
export function explainOptions(
  { kernel, plugins }: Environment,
  path: string,
  verification: Verification,
  { program }: ProgramReport,
): ExplainOptions {
  return {
    kernel,
    models: plugins.length > 0 ? [...standardModels, ...plugins] : standardModels,
    replay: (observer) => verification.verify(program, { observer, log: { level: 0 } }),
    readSource: (file) =>
      SOURCE_FILE.test(file)
        ? (readSource(file) ?? readSource(join(dirname(path), basename(file))))
        : undefined,
  };
}
