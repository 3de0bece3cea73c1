import cliProgress from 'cli-progress';

export interface Progress {
  show(done: number): void;
  /** Makes room for other output. */
  hide(): void;
}

/** It changes none of the terminal's modes, so Ctrl-C leaves nothing to restore. */
export function createProgress(terminal: NodeJS.WritableStream, total: number): Progress {
  const bar = new cliProgress.SingleBar({
    stream: terminal,
    format: '{bar} {value}/{total} files',
    barsize: 20,
    clearOnComplete: true,
    gracefulExit: false,
    hideCursor: false,
    linewrap: true,
  });
  return { show: (done) => bar.start(total, done), hide: () => bar.stop() };
}
