// The verifier and the interpreter alone, in this process, on programs that need no files.
import { assembleRequest } from '@drybpf/assembly';
import { assemble } from '@drybpf/isa';
import { standardModels } from '@drybpf/linux';
import { runInstructions } from '@drybpf/runtime';
import { verifyProgram, type VerifierOptions } from '@drybpf/verifier';
import { medians, seconds } from './measure.js';

function loop(turns: number, body: string): string {
  return `r6 = 0\nr7 = 0\nagain:\n${body}\nr6 += 1\nif r6 < ${turns} goto again\nr0 = 0\nexit`;
}

/** Each leans on another part of the verifier. `size` is roughly the instructions that it processes. */
export function workloads(size: number): Record<string, string> {
  const turns = Math.ceil(size / 10);
  const branch = (i: number): string => `call bpf_get_prandom_u32\nif r0 > ${i} goto +1\nr7 += 1\n`;
  return {
    arithmetic: loop(
      turns,
      'call bpf_get_prandom_u32\nr0 &= 255\nr0 *= 3\nr0 += r6\nr1 = r0\nr1 >>= 2\nr0 ^= r1\nw7 = w0',
    ),
    'spills and fills': loop(
      turns,
      [8, 16, 24, 32].map((off) => `*(u64 *)(r10 - ${off}) = r6\nr7 = *(u64 *)(r10 - ${off})`).join('\n'),
    ),
    // Fewer, since every branch that waits counts against the kernel's limit of 8,192.
    'branches that are pruned': `r7 = 0\n${Array.from({ length: Math.min(turns, 8000) }, (_, i) => branch(i)).join('')}r0 = 0\nexit`,
  };
}

const PROCESSED = 500_000;
const TURNS = 5_000_000;
const ARITHMETIC = ['r7 += r6', 'r7 *= 31', 'r2 = r7', 'r2 >>= 7', 'r7 ^= r2', 'w8 += w7'];

export function* benchmarkGenerated(kernel: VerifierOptions['kernel'], runs: number): Generator<string> {
  for (const [name, source] of Object.entries(workloads(PROCESSED))) {
    const request = assembleRequest(source, kernel);
    let insns = 0;
    const verify = (): number =>
      (insns = verifyProgram(request, { kernel, models: standardModels }).statistics?.insns ?? 0);
    const [time] = medians(runs, [() => seconds(verify)]);
    yield `verifier, ${name}: ${((time * 1e6) / insns).toFixed(2)} µs for each of ${insns} instructions`;
  }
  const { instructions } = assemble(loop(TURNS, ARITHMETIC.join('\n')));
  const [time] = medians(runs, [() => seconds(() => runInstructions(instructions))]);
  yield `interpreter, arithmetic loop: ${((TURNS * (ARITHMETIC.length + 2)) / time / 1e6).toFixed(0)} million instructions a second`;
}
