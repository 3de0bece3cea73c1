import { Exit } from '@drybpf/common/exit';
import { readStandardInput } from '@drybpf/common/files';
import type { Io } from '@drybpf/common/io';
import { decode } from '@drybpf/isa';
import { Fault, runInstructions } from '@drybpf/runtime';
import { decodeText } from '@drybpf/stats/text';
import { parseHex } from '../running/parse.js';

/** The suite's one helper, which returns its first argument. */
const UNWIND = 5;

export async function conformancePlugin(memoryText: string | undefined, io: Io): Promise<number> {
  const memory = memoryText?.trim() ? parseHex(memoryText, 'the memory') : undefined;
  const instructions = decode(parseHex(decodeText(await readStandardInput(io), 'stdin'), 'the program'));
  let r0: bigint;
  try {
    r0 = runInstructions(instructions, { memory, helpers: { [UNWIND]: (_call, first) => first } });
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    io.err(`drybpf: ${error.message}\n`);
    return Exit.rejected;
  }
  await io.out(`${r0.toString(16)}\n`);
  return Exit.accepted;
}
