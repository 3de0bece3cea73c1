import { OutputError } from './errors.js';

/** A command's surroundings, so that tests can run it in their own process. */
export interface Io {
  /** Settles when standard output has taken the text, so a slow reader slows us and fills no memory. */
  readonly out: (text: string) => Promise<void>;
  readonly err: (text: string) => void;
  readonly stdin: () => AsyncIterable<Uint8Array>;
  /** Whether standard output may be coloured. */
  readonly colour: boolean;
  /** Standard error, when it is a terminal. */
  readonly terminal?: NodeJS.WritableStream;
  /** Ends a command that would run until Ctrl-C. */
  readonly signal?: AbortSignal;
}

export function processIo(): Io {
  const { stdout, stderr, env } = process;
  // A failed write reaches its callback too. Of standard error there is nobody left to tell.
  for (const stream of [stdout, stderr]) stream.on('error', () => undefined);
  const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY && env.TERM !== 'dumb';
  return {
    out: (text) =>
      new Promise((resolve, reject) => {
        stdout.write(text, (error) => (error ? reject(new OutputError(error)) : resolve()));
      }),
    err: (text) => stderr.write(text),
    stdin: () => process.stdin,
    colour: !env.NO_COLOR && (env.FORCE_COLOR ? env.FORCE_COLOR !== '0' : isTerminal(stdout)),
    terminal: isTerminal(stderr) ? stderr : undefined,
  };
}
