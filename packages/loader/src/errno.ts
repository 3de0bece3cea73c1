/** libbpf's own error numbers. */
export const LibbpfErrno = { FORMAT: 4001, ENDIAN: 4003, RELOC: 4005 } as const;

const DESCRIPTIONS = new Map([
  [1, 'Operation not permitted'],
  [2, 'No such file or directory'],
  [7, 'Argument list too long'],
  [9, 'Bad file descriptor'],
  [12, 'Cannot allocate memory'],
  [13, 'Permission denied'],
  [14, 'Bad address'],
  [22, 'Invalid argument'],
  [34, 'Numerical result out of range'],
  [40, 'Too many levels of symbolic links'],
  [95, 'Operation not supported'],
]);

/** As libbpf's warnings spell an error: `Invalid argument(-22)`. */
export function describeErrno(errno: number): string {
  return `${DESCRIPTIONS.get(errno) ?? `Unknown error ${errno}`}(-${errno})`;
}
