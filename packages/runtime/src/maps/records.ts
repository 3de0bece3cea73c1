import { copyOf } from '../bytes.js';
import { Region } from '../memory/region.js';
import { MapStore } from './store.js';

const HEADER_SIZE = 8;
const footprint = (size: number): number => Math.ceil((size + HEADER_SIZE) / 8) * 8;

export class RingRecord {
  state: 'reserved' | 'submitted' | 'discarded' = 'reserved';
  readonly region: Region;

  constructor(
    readonly ring: RingStore,
    size: number,
  ) {
    this.region = new Region(`a record of map ${ring.name}`, size);
    this.region.subject = this;
  }

  commit(state: 'submitted' | 'discarded'): void {
    this.state = state;
    this.ring.memory.free(this.region);
  }
}

/** A ring buffer, in either direction. */
export class RingStore extends MapStore {
  producerPosition = 0;
  consumerPosition = 0;
  private readonly records: RingRecord[] = [];

  reserve(size: number): RingRecord | undefined {
    if (this.producerPosition + footprint(size) - this.consumerPosition >= this.definition.maxEntries)
      return undefined;
    this.memory.budget.take(this.name, size);
    this.producerPosition += footprint(size);
    const record = new RingRecord(this, size);
    this.records.push(record);
    return record;
  }

  output(bytes: Uint8Array): boolean {
    const record = this.reserve(bytes.length);
    record?.region.bytes.set(bytes);
    record?.commit('submitted');
    return record !== undefined;
  }

  /** What a consumer would get now: it cannot pass a record that is still reserved. */
  available(): Uint8Array[] {
    const busy = this.records.findIndex(({ state }) => state === 'reserved');
    const ready = busy === -1 ? this.records : this.records.slice(0, busy);
    return ready.filter(({ state }) => state === 'submitted').map(({ region }) => copyOf(region.bytes));
  }

  consume(): Uint8Array | undefined {
    for (
      let record = this.records.at(0);
      record && record.state !== 'reserved';
      record = this.records.at(0)
    ) {
      this.records.shift();
      this.memory.budget.giveBack(record.region.bytes.length);
      this.consumerPosition += footprint(record.region.bytes.length);
      if (record.state === 'submitted') return record.region.bytes;
    }
    return undefined;
  }
}

/** A perf event array with a reader on every CPU that never falls behind. */
export class PerfStore extends MapStore {
  readonly samples: Uint8Array[] = [];

  output(sample: Uint8Array): void {
    this.memory.budget.take(this.name, sample.length);
    this.samples.push(sample);
  }

  drain(): Uint8Array[] {
    for (const sample of this.samples) this.memory.budget.giveBack(sample.length);
    return this.samples.splice(0);
  }
}
