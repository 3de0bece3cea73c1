export const Exit = {
  accepted: 0,
  rejected: 1,
  badInput: 2,
  unsupported: 3,
  /** A bug in drybpf or in a plugin: sysexits' `EX_SOFTWARE`. */
  bug: 70,
  /** What a shell reports for a command that `SIGPIPE` ended. */
  closedPipe: 141,
} as const;

const RANKS: readonly number[] = [Exit.accepted, Exit.unsupported, Exit.rejected, Exit.badInput, Exit.bug];

/** The status that outranks the other. */
export function worse(left: number, right: number): number {
  return RANKS.indexOf(left) > RANKS.indexOf(right) ? left : right;
}
