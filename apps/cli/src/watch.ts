import { basename, resolve } from 'node:path';
import { watch } from 'chokidar';
import { describeError, UsageError } from '@drybpf/common/errors';
import { inputsAt, isHidden, listPaths, looksLikeObject, type Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { escapeName } from '@drybpf/stats/text';

/** A compiler writes an object in several steps. */
const SETTLE = { stabilityThreshold: 60, pollInterval: 20 };

/** Verifies everything, and then each object that changes or appears, until the user stops it. */
export async function watchInputs(
  args: readonly string[],
  io: Io,
  verify: (inputs: readonly Input[], isPartial: boolean) => Promise<number>,
): Promise<number> {
  const paths = listPaths(args);
  if (paths.includes('-')) throw new UsageError('--watch needs files or folders, not standard input');
  const named = new Set(paths.map((path) => resolve(path)));
  const changed = new Set<string>();
  let wake = (): void => undefined;

  const watcher = watch(paths, {
    ignoreInitial: true,
    awaitWriteFinish: SETTLE,
    ignored: (path) => isHidden(basename(path)),
  });
  watcher.on('error', (error) => io.err(`drybpf: cannot watch: ${escapeName(describeError(error))}\n`));
  watcher.on('all', (event, path) => {
    if (event !== 'add' && event !== 'change') return;
    if (named.has(resolve(path)) || looksLikeObject(path)) changed.add(path);
    wake();
  });
  io.signal?.addEventListener('abort', () => wake());

  try {
    // Watching starts first, so that no change during the first run is lost.
    await new Promise<void>((ready) => watcher.once('ready', ready));
    const inputs = paths.flatMap(inputsAt);
    let status = await verify(inputs, false);
    for (;;) {
      io.err('Watching for changes. Press Ctrl-C to stop.\n');
      while (changed.size === 0 && !io.signal?.aborted) await new Promise<void>((resume) => (wake = resume));
      if (io.signal?.aborted) return status;
      const batch = [...changed].sort().flatMap(inputsAt);
      changed.clear();
      status = await verify(batch, inputs.length > 1);
    }
  } finally {
    await watcher.close();
  }
}
