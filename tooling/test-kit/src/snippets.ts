/** Calls `bpf_map_lookup_elem` with a key of 0, which it keeps at `r10 - 8`. */
export function lookup(map: string): string {
  return `
    *(u64 *)(r10 - 8) = 0
    r2 = r10
    r2 += -8
    r1 = map[${map}]
    call bpf_map_lookup_elem
  `;
}

/** Ends the program with a result of 0 if r0 is NULL. */
export const EXIT_IF_NULL = `
  if r0 != 0 goto +2
  r0 = 0
  exit
`;

export const RETURN_0 = `
  r0 = 0
  exit
`;

/** Points a register at the stack. */
export function stackPointer(register: string, offset: number): string {
  return `
    ${register} = r10
    ${register} += ${offset}
  `;
}
