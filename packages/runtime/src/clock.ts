/** Something to do at a time: a timer's or a work queue's callback. */
export interface Alarm {
  ring(): void;
}

const BOOTED_FOR = 1_000_000_000n;

/** Time, which stands still until a test moves it. */
export class Clock {
  private advanced = 0n;
  private readonly alarms = new Map<Alarm, bigint>();

  constructor(private readonly source: () => bigint = () => BOOTED_FOR) {}

  /** In nanoseconds. */
  now(): bigint {
    return this.source() + this.advanced;
  }

  set(alarm: Alarm, time: bigint): void {
    this.alarms.set(alarm, time);
  }

  /** Returns whether it was set. */
  cancel(alarm: Alarm): boolean {
    return this.alarms.delete(alarm);
  }

  /** Rings, in order, each alarm that falls due. One that sets itself again for the same moment waits for the next call. */
  advance(duration: bigint): void {
    const start = this.now();
    const before = this.advanced;
    const rung = new Map<Alarm, bigint>();
    const isDue = ([alarm, time]: [Alarm, bigint]): boolean =>
      time <= start + duration && time > (rung.get(alarm) ?? -1n);
    for (;;) {
      const next = [...this.alarms]
        .filter(isDue)
        .sort(([, a], [, b]) => Number(a - b))
        .at(0);
      if (!next) break;
      const [alarm, time] = next;
      if (before + time - start > this.advanced) this.advanced = before + time - start;
      rung.set(alarm, start + this.advanced - before);
      this.alarms.delete(alarm);
      alarm.ring();
    }
    this.advanced = before + duration;
  }
}
