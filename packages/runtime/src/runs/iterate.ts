import type { LoadRequest } from '@drybpf/uapi';
import { concat } from '../bytes.js';
import { BpfError, InputError } from '../errors.js';
import { SeqFile } from '../helpers/strings.js';
import { objectOf, requireStruct, standIn } from '../kernel-objects.js';
import type { System } from '../system.js';
import type { Fields } from '../values/value.js';
import { Scratch } from './scratch.js';

export interface IterationResult {
  /** What reading the iterator gives. */
  readonly output: Uint8Array;
  readonly text: string;
  readonly prints: readonly string[];
}

/** The kernel leaves it to the reader to give up. */
const MAX_REPEATS = 10_000;

/** Shows each item, and then, as the kernel does at the end, none. `show` runs the program on a context. */
export function iterate(
  system: System,
  request: LoadRequest,
  items: Iterable<Fields>,
  show: (context: bigint) => number,
): Uint8Array {
  const target = request.attachType === 'trace_iter' ? request.attachTarget : undefined;
  if (!target) throw new InputError(`${request.name} is not an iterator program`);
  const type = requireStruct(
    system.kernel,
    target.btf.type(target.id).name.replace('bpf_iter_', 'bpf_iter__'),
  );
  const file = new SeqFile();

  Scratch.during(system.memory, (outer) => {
    const region = standIn(system.kernel, 'seq_file', {});
    region.subject = file;
    const seq = outer.add(region);
    const showItem = (item: Fields, number: number): number =>
      Scratch.during(system.memory, (scratch) => {
        const meta = { seq, session_id: 1, seq_num: number };
        return show(scratch.add(objectOf(type, { ...item, meta }, scratch.allocate)));
      });

    let count = 0;
    for (const item of items) {
      const written = file.chunks.length;
      for (let repeats = 0; showItem(item, count) !== 0; repeats++) {
        if (repeats === MAX_REPEATS)
          throw new BpfError('EAGAIN', `${request.name} asked for item ${count} again ${MAX_REPEATS} times`);
        file.chunks.length = written;
      }
      count++;
    }
    showItem({}, Math.max(count - 1, 0));
  });
  return concat(file.chunks);
}
