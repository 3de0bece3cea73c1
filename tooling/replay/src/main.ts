import { compareAnswers } from './compare.js';
import { askKernel } from './guest.js';
import { readRecordings } from './recordings.js';

function indented(text: string): string {
  return text.trimEnd().replace(/^/gm, '    ');
}

/** Prints each difference, and gives their number. */
function replay(folder: string, guest: readonly string[]): number {
  const recordings = readRecordings(folder);
  if (recordings.length === 0) throw new Error(`${folder} holds no recordings`);
  const answers = askKernel(
    recordings.map(({ load }) => load),
    guest,
  );

  let differences = 0;
  for (const [index, { label, answer }] of recordings.entries()) {
    const kernel = answers[index];
    const difference = compareAnswers(answer, kernel);
    if (!difference) continue;
    differences++;
    console.log(`${difference.aspect}: ${label}`);
    console.log(`  ours (${answer.verdict}, errno ${answer.errno}):\n${indented(answer.log)}`);
    console.log(`  kernel (errno ${kernel.errno}):\n${indented(kernel.log)}`);
  }
  console.log(`${recordings.length - differences} of ${recordings.length} answers agree with the kernel`);
  return differences;
}

const [folder, ...guest] = process.argv.slice(2);
try {
  if (guest.length === 0) throw new Error('usage: replay FOLDER GUEST_COMMAND [ARGUMENT...]');
  process.exitCode = replay(folder, guest) === 0 ? 0 : 1;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
