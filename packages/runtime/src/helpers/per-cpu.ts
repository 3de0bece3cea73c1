import { u32 } from '../bytes.js';
import type { Machine } from '../machine/machine.js';
import type { Memory } from '../memory/memory.js';
import { Region, type Attachment } from '../memory/region.js';
import { attach } from '../memory/special-fields.js';
import type { Helpers } from './arguments.js';

/** The copies belong to the whole object, so they are attached where no field can be. */
const WHOLE = -1;

/** The copies of a per-CPU object, by CPU. */
class PerCpuCopies implements Attachment {
  readonly copies = new Map<number, Region>();

  constructor(private readonly memory: Memory) {}

  release(): void {
    for (const copy of this.copies.values()) this.memory.retire(copy);
  }
}

/** The copy of a per-CPU object or kernel variable that belongs to a CPU. The original serves as CPU 0's. */
function perCpuPointer({ memory, system }: Machine, pointer: bigint, cpu: number): bigint {
  if (cpu >= system.cpus) return 0n;
  const [region, offset] = memory.locate(pointer, 0);
  if (cpu === 0) return pointer;
  const known = region.attachments?.get(WHOLE);
  const { copies } = known instanceof PerCpuCopies ? known : attach(region, WHOLE, new PerCpuCopies(memory));
  const copy = copies.get(cpu) ?? new Region(region.name, region.bytes.length);
  copies.set(cpu, copy);
  return memory.addressOf(copy, offset);
}

export const perCpuHelpers: Helpers = {
  bpf_per_cpu_ptr: (m, pointer, cpu) => perCpuPointer(m, pointer, u32(cpu)),
  bpf_this_cpu_ptr: (m, pointer) => perCpuPointer(m, pointer, m.invocation.cpu),
};
