export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Takes the measurements in turn, `runs` times over, so that a slow spell hits them alike. Gives each one's median. */
export function medians(runs: number, measurements: readonly (() => number)[]): number[] {
  const rounds = Array.from({ length: runs }, () => measurements.map((measure) => measure()));
  return measurements.map((_, index) => median(rounds.map((round) => round[index])));
}

export function seconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

export function formatTime(time: number): string {
  return time < 1 ? `${(time * 1000).toFixed(0)} ms` : `${time.toFixed(2)} s`;
}

export function formatRatio(a: number, b: number): string {
  return `${(a / b).toFixed(2)}×`;
}
