import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '@drybpf/common/errors';
import { inputsAt, listPaths, statOf, type Input } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';

const MIN_PAUSE_MS = 50;
/** The pause is this many times the scan, so that a large tree does not keep a core busy. */
const PAUSE_PER_SCAN = 20;

/** What tells one version of a file from the next. It is absent for a folder and for what is not there. */
function versionOf({ path }: Input): string | undefined {
  const stats = statOf(path);
  return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : undefined;
}

/**
 * Verifies everything, and then each object that changes or appears, until the user stops it. It polls,
 * because change events stop when `make clean` removes a folder, and often do not cross into a container.
 */
export async function watchInputs(
  args: readonly string[],
  io: Io,
  verify: (inputs: readonly Input[], isPartial: boolean) => Promise<number>,
): Promise<number> {
  const paths = listPaths(args);
  if (paths.includes('-')) throw new UsageError('--watch needs files or folders, not standard input');
  const announce = (): void => io.err('Watching for changes. Press Ctrl-C to stop.\n');

  const first = paths.flatMap(inputsAt);
  let seen = new Map(first.map((input) => [input.path, versionOf(input)]));
  const verified = new Map(seen);
  let status = await verify(first, false);
  announce();

  for (let pause = MIN_PAUSE_MS; !io.signal?.aborted;) {
    await sleep(pause);
    const started = performance.now();
    const inputs = paths.flatMap(inputsAt);
    const before = seen;
    seen = new Map(inputs.map((input) => [input.path, versionOf(input)]));
    pause = Math.max(MIN_PAUSE_MS, PAUSE_PER_SCAN * (performance.now() - started));

    // A compiler writes an object in several steps, so it must look the same twice.
    const changed = inputs.filter(({ path }) => {
      const version = seen.get(path);
      return version !== undefined && version === before.get(path) && version !== verified.get(path);
    });
    if (changed.length === 0) continue;
    for (const { path } of changed) verified.set(path, seen.get(path));
    status = await verify(changed, inputs.length > changed.length);
    announce();
  }
  return status;
}
