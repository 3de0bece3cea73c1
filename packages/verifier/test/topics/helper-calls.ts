import { lookup, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { PACKET, XDP } from '../snippets.js';

const READ = `
  ${stackPointer('r1', -16)}
  r3 = 0
  call bpf_probe_read_kernel
`;

const FORMAT = `
  r1 = 0
  r2 = 0
  r4 = 0
  r5 = 0
  call bpf_snprintf
`;

test("a helper's number must exist", () => {
  const result = verifyAssembly(`
    call 9999
    exit
  `);
  expect(result).toBeRejected({
    code: 'unknown-helper',
    errno: 'EINVAL',
    message: 'invalid func unknown#9999',
  });
});

test("a helper must be one of the program type's", () => {
  const result = verifyAssembly(`
    call bpf_xdp_adjust_head
    exit
  `);
  expect(result).toBeRejected({
    code: 'helper-not-available',
    errno: 'EINVAL',
    message: 'program of this type cannot use helper bpf_xdp_adjust_head#44',
  });
});

test('some helpers need a GPL licence', () => {
  const result = verifyAssembly(
    `
      call bpf_probe_read_kernel
      exit
    `,
    { license: 'MIT' },
  );
  expect(result).toBeRejected({
    code: 'needs-gpl',
    errno: 'EINVAL',
    message: 'cannot call GPL-restricted function from non-GPL compatible program',
  });
});

test('some helpers need a particular attach point', () => {
  const result = verifyAssembly(
    `
      call bpf_d_path
      exit
    `,
    { type: 'tracing', attachTo: 'vfs_read' },
  );
  expect(result).toBeRejected({
    code: 'helper-not-allowed-here',
    errno: 'EINVAL',
    message: 'helper call is not allowed in probe',
  });
});

test('a helper that sleeps needs a sleepable program', () => {
  const result = verifyAssembly(
    `
      call bpf_copy_from_user
      exit
    `,
    { type: 'kprobe' },
  );
  expect(result).toBeRejected({
    code: 'needs-sleepable',
    errno: 'EINVAL',
    message: 'helper call might sleep in a non-sleepable prog',
  });
});

test('an argument must have a type that the helper takes', () => {
  const result = verifyAssembly(`
    r1 = 0
    call bpf_map_lookup_elem
    exit
  `);
  expect(result).toBeRejected({
    code: 'argument-type',
    errno: 'EACCES',
    message: 'R1 type=scalar expected=map_ptr',
  });
});

test('an argument must point to the struct that the helper takes', () => {
  const result = verifyAssembly(
    `
      r1 = *(u64 *)(r1 + 0)
      call bpf_task_pt_regs
      r0 = 0
      exit
    `,
    { type: 'tracing', attachTo: 'vfs_read' },
  );
  expect(result).toBeRejected({
    code: 'argument-struct',
    errno: 'EACCES',
    message: 'R1 is of type file but task_struct is expected',
  });
});

test('a map must have a type that the helper takes', () => {
  const result = verifyAssembly(`
    ${lookup('prog_array')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'wrong-map-type',
    errno: 'EINVAL',
    message: 'cannot pass map_type 3 into func bpf_map_lookup_elem#1',
  });
});

test('a size may vary within the buffer', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r2 = r0
    r2 &= 16
    ${READ}
    exit
  `);
  expect(result).toBeAccepted();
});

test('a size may not pass the buffer', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r2 = r0
    r2 &= 17
    ${READ}
    exit
  `);
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EINVAL',
    message: 'invalid indirect access to stack R1 off=-16 size=17',
  });
});

test('a size may not be negative', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r2 = r0
    ${READ}
    exit
  `);
  expect(result).toBeRejected({
    code: 'negative-size',
    errno: 'EACCES',
    message: "R2 min value is negative, either use unsigned or 'var &= const'",
  });
});

test('a size needs an upper bound', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    w2 = w0
    ${READ}
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-size',
    errno: 'EACCES',
    message: "R2 unbounded memory access, use 'var &= const' or 'if (var < const)'",
  });
});

test('some sizes may not be zero', () => {
  const result = verifyAssembly(`
    r2 = 0
    ${stackPointer('r3', -8)}
    r4 = 0
    call bpf_skb_load_bytes
    exit
  `);
  expect(result).toBeRejected({
    code: 'zero-size',
    errno: 'EACCES',
    message: 'R4 invalid zero-sized read: u64=[0,0]',
  });
});

test('only some helpers may be given the packet', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r1 = r2
      r2 = 0
      r3 = 0
      call bpf_probe_read_kernel
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-argument',
    errno: 'EACCES',
    message: 'helper access to the packet is not allowed',
  });
});

test('a helper cannot write into a kernel struct', () => {
  const result = verifyAssembly(
    `
      call bpf_get_current_task_btf
      r1 = r0
      r2 = 4
      r3 = 0
      call bpf_probe_read_kernel
      r0 = 0
      exit
    `,
    { type: 'tracing', attachTo: 'vfs_read' },
  );
  expect(result).toBeRejected({
    code: 'read-only-object',
    errno: 'EACCES',
    message: 'bpf_probe_read_kernel() may write into memory pointed by R1 type=trusted_ptr_',
  });
});

test('a string may be constant data', () => {
  const result = verifyAssembly(`
    r3 = map[rodata][0]+0
    ${FORMAT}
    exit
  `);
  expect(result).toBeAccepted();
});

test('a string may not be data that can change', () => {
  const result = verifyAssembly(`
    r3 = map[data][0]+0
    ${FORMAT}
    exit
  `);
  expect(result).toBeRejected({
    code: 'string-not-constant',
    errno: 'EACCES',
    message: "R3 does not point to a readonly map'",
  });
});

test('a string must end inside its map', () => {
  const result = verifyAssembly(
    `
      r3 = map[text][0]+0
      ${FORMAT}
      exit
    `,
    { maps: { text: { data: Uint8Array.of(65, 66), constant: true } } },
  );
  expect(result).toBeRejected({
    code: 'unterminated-string',
    errno: 'EINVAL',
    message: 'string is not zero-terminated',
  });
});
