import { Command, CommanderError } from 'commander';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { isInputError, OutputError, stackOf } from './errors.js';
import { Exit } from './exit.js';
import type { Io } from './io.js';

/** Runs a command's code, which is imported only now, and keeps its exit status. */
export type Finish = (status: Promise<number>) => Promise<void>;

type Define = (program: Command, finish: Finish) => void;

async function dispatch(name: string, args: readonly string[], io: Io, define: Define): Promise<number> {
  let status: number = Exit.accepted;
  let help = '';
  const program = new Command(name)
    .exitOverride()
    .configureOutput({ writeOut: (text) => (help += text), writeErr: io.err });
  define(program, async (pending) => {
    status = await pending;
  });

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) return Exit.badInput;
    await io.out(help);
  }
  return status;
}

/** Runs a command line and gives its exit status. It never throws. */
export async function runCommand(
  name: string,
  args: readonly string[],
  io: Io,
  define: Define,
): Promise<number> {
  try {
    return await dispatch(name, args, io, define);
  } catch (error) {
    if (error instanceof OutputError && error.isClosedPipe) return Exit.closedPipe;
    if (isInputError(error)) {
      io.err(`${name}: ${escapeName(error.message)}\n`);
      return Exit.badInput;
    }
    io.err(`${name}: internal error: ${escapeLines(stackOf(error))}\n`);
    return Exit.bug;
  }
}
