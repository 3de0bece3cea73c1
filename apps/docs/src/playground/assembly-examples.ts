export interface AssemblyExample {
  readonly title: string;
  readonly type: string;
  readonly source: string;
}

export const ASSEMBLY_EXAMPLES: readonly AssemblyExample[] = [
  {
    title: 'A packet check that is too short',
    type: 'xdp',
    source: `// Reads an Ethernet frame's protocol. Change 12 to 14, and it loads.
  r2 = *(u32 *)(r1 + 0)    // data
  r3 = *(u32 *)(r1 + 4)    // data_end
  r0 = 2                   // XDP_PASS
  r4 = r2
  r4 += 12
  if r4 > r3 goto done
  r5 = *(u16 *)(r2 + 12)
  if r5 == 8 goto done     // IPv4
  r0 = 1                   // XDP_DROP
done:
  exit
`,
  },
  {
    title: 'A counter in a map',
    type: 'socket_filter',
    source: `// A lookup may give NULL. Take out the test, and it is rejected.
  *(u32 *)(r10 - 4) = 0
  r2 = r10
  r2 += -4
  r1 = map[hash]
  call bpf_map_lookup_elem
  if r0 == 0 goto done
  r1 = *(u64 *)(r0 + 0)
  r1 += 1
  *(u64 *)(r0 + 0) = r1
done:
  r0 = 0
  exit
`,
  },
  {
    title: 'A loop that spends the budget',
    type: 'socket_filter',
    source: `// The verifier follows every round, until its budget is spent.
  r0 = 0
  r1 = 0
again:
  r0 += r1
  r1 += 1
  if r1 < 400000 goto again
  r0 = 0
  exit
`,
  },
];
