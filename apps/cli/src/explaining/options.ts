import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readFile } from '@drybpf/common/files';
import type { Environment } from '@drybpf/common/kernel';
import type { ExplainOptions } from '@drybpf/explain';
import { standardModels, type ProgramReport, type Verification } from '@drybpf/linux';
import { decodeText } from '@drybpf/stats/text';

/** The object names the file, so it must not be able to have just any file printed. */
const SOURCE_FILE = /\.(c|h|cc|cpp|hpp|rs|zig|s|S)$/;
const MAX_SOURCE_BYTES = 16 * 2 ** 20;

const isUtf16 = ([first, second]: Uint8Array): boolean => first === 0 || second === 0 || first >= 0xfe;

/** Old sources have comments in other code pages, which must not cost the whole file. */
function decodeSource(bytes: Uint8Array, path: string): string {
  return isUtf16(bytes) ? decodeText(bytes, path) : new TextDecoder().decode(bytes);
}

function readSource(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES ? decodeSource(readFile(path), path) : undefined;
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
    object: verification.prepared.object,
    replay: (observer) => verification.verify(program, { observer, log: { level: 0 } }),
    readSource: (file) =>
      SOURCE_FILE.test(file)
        ? (readSource(file) ?? readSource(join(dirname(path), basename(file))))
        : undefined,
  };
}
