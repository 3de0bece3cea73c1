import { EXIT_IF_NULL, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { traceOf } from '../results.js';
import { NO_PERFMON, PACKET, RESERVE, submit, UNPRIVILEGED, valueOf, XDP } from '../snippets.js';

test('most program types need a capability', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      exit
    `,
    { ...XDP, capabilities: ['bpf'] },
  );
  expect(result).toBeRejected({ code: 'missing-capability', errno: 'EPERM' });
});

test('a loop needs CAP_BPF', () => {
  const result = verifyAssembly(
    `
      r0 = 0
    again:
      r0 += 1
      if r0 < 4 goto again
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unprivileged-loop',
    errno: 'EINVAL',
    message: 'back-edge from insn 2 to 1',
  });
});

test('a call needs CAP_BPF', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'needs-cap-bpf',
    errno: 'EPERM',
    message: 'loading/calling other bpf or kernel functions are allowed for CAP_BPF and CAP_SYS_ADMIN',
  });
});

test('CAP_BPF alone allows a call', () => {
  const result = verifyAssembly(
    `
      call callee
      exit
    callee:
      r0 = 0
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeAccepted();
});

test('without CAP_BPF every scalar is precise, spills are plain bytes, and addresses are hidden', () => {
  const result = verifyAssembly(
    `
      r0 = 1
      *(u64 *)(r10 - 8) = r0
      r0 = *(u64 *)(r10 - 8)
      r1 = map[counters]
      exit
    `,
    { ...UNPRIVILEGED, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(traceOf(result)).toEqual([
    'func#0 @0',
    '0: R1=ctx() R10=fp0',
    '0: (b7) r0 = 1                        ; R0_w=P1',
    '1: (7b) *(u64 *)(r10 -8) = r0         ; R0_w=P1 R10=fp0 fp-8_w=mmmmmmmm',
    '2: (79) r0 = *(u64 *)(r10 -8)         ; R0_w=Pscalar() R10=fp0 fp-8_w=mmmmmmmm',
    '3: (18) r1 = 0x0                      ; R1_w=map_ptr(map=counters,ks=4,vs=8)',
    '5: (95) exit',
  ]);
});

test('without CAP_BPF paths that differ in a live number are not pruned', () => {
  const result = verifyAssembly(
    `
      r6 = 0
      ${'call bpf_get_prandom_u32\nif r0 == 0 goto +1\nr6 += 1\n'.repeat(10)}
      r0 = r6
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
  expect(result.log).toContain(
    'processed 380 insns (limit 1000000) max_states_per_insn 5 total_states 44 peak_states 43 mark_read 2',
  );
});

test('CAP_SYS_ADMIN stands for the others', () => {
  const result = verifyAssembly(
    `
      call callee
      r0 = r10
      exit
    callee:
      r0 = 0
      exit
    `,
    { capabilities: ['sys_admin'] },
  );
  expect(result).toBeAccepted();
});

test('CAP_PERFMON alone allows pointers to leak', () => {
  const result = verifyAssembly(
    `
      r0 = r10
      exit
    `,
    { capabilities: ['perfmon'] },
  );
  expect(result).toBeAccepted();
});

test('a pointer cannot be returned', () => {
  const result = verifyAssembly(
    `
      r0 = r10
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'R0 leaks addr as return value',
  });
});

test('a pointer cannot be stored in a map', () => {
  const result = verifyAssembly(
    `
      ${valueOf('counters')}
      *(u64 *)(r0 + 0) = r10
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({ code: 'pointer-leak', errno: 'EACCES', message: 'R10 leaks addr into map' });
});

test('a pointer cannot be stored in the context', () => {
  const result = verifyAssembly(
    `
      *(u32 *)(r1 + 48) = r10
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({ code: 'pointer-leak', errno: 'EACCES', message: 'R10 leaks addr into ctx' });
});

test('a pointer cannot be stored in the packet', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      *(u64 *)(r2 + 0) = r10
      r0 = 0
      exit
    `,
    { ...XDP, ...NO_PERFMON },
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'R10 leaks addr into packet',
  });
});

test('a pointer cannot be stored in plain memory', () => {
  const result = verifyAssembly(
    `
      ${RESERVE}
      ${EXIT_IF_NULL}
      *(u64 *)(r0 + 0) = r10
      r0 = 0
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({ code: 'pointer-leak', errno: 'EACCES', message: 'R10 leaks addr into mem' });
});

test('a pointer cannot be an atomic operand', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = 0
      lock *(u64 *)(r10 - 8) += r1
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({ code: 'pointer-leak', errno: 'EACCES', message: 'R1 leaks addr into mem' });
});

test('an atomic operation cannot read a spilled pointer', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = r1
      r0 = 0
      lock *(u64 *)(r10 - 8) += r0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'leaking pointer from stack off -8',
  });
});

test('a pointer cannot be passed as a number', () => {
  const result = verifyAssembly(
    `
      r2 = map[prog_array]
      r3 = r1
      call bpf_tail_call
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'R3 leaks addr into helper function',
  });
});

test('half of a pointer cannot be copied', () => {
  const result = verifyAssembly(
    `
      w0 = w1
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'R1 partial copy of pointer',
  });
});

test('part of a pointer cannot be sign-extended', () => {
  const result = verifyAssembly(
    `
      r0 = (s8)r1
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-leak',
    errno: 'EACCES',
    message: 'R1 sign-extension part of pointer',
  });
});

test('a pointer cannot be negated', () => {
  const result = verifyAssembly(
    `
      r1 = -r1
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 pointer arithmetic prohibited',
  });
});

test('pointers cannot be subtracted', () => {
  const result = verifyAssembly(
    `
      r1 -= r10
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-arithmetic',
    errno: 'EACCES',
    message: 'R1 pointer -= pointer prohibited',
  });
});

test('a pointer cannot be compared with a number', () => {
  const result = verifyAssembly(
    `
      if r1 > 4096 goto +0
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-comparison',
    errno: 'EACCES',
    message: 'R1 pointer comparison prohibited',
  });
});

test('a number cannot be compared with a pointer', () => {
  const result = verifyAssembly(
    `
      r0 = 0
      if r0 == r10 goto +0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'pointer-comparison',
    errno: 'EACCES',
    message: 'R10 pointer comparison prohibited',
  });
});

test('a null check is allowed', () => {
  const result = verifyAssembly(
    `
      ${valueOf('counters')}
      r0 = *(u64 *)(r0 + 0)
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
});

test("a packet's bounds check is allowed", () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r2 += 1
      if r2 > r3 goto done
      r0 = *(u8 *)(r2 - 1)
    done:
      r0 = 0
      exit
    `,
    { ...XDP, ...NO_PERFMON },
  );
  expect(result).toBeAccepted();
});

test('a pointer may be spilled and filled', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = r1
      r1 = *(u64 *)(r10 - 8)
      r0 = *(u32 *)(r1 + 0)
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
});

test('part of a spilled pointer cannot be overwritten', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = r1
      *(u8 *)(r10 - 8) = 0
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'partial-pointer-overwrite',
    errno: 'EACCES',
    message: 'attempt to corrupt spilled pointer on stack',
  });
});

test('a helper cannot read a spilled pointer', () => {
  const result = verifyAssembly(
    `
      *(u64 *)(r10 - 8) = r1
      ${stackPointer('r2', -8)}
      r1 = map[counters]
      call bpf_map_lookup_elem
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unreadable-stack',
    errno: 'EACCES',
    message: 'invalid indirect read from stack R2 off -8+0 size 4',
  });
});

test('stack that was never reached cannot be read', () => {
  const result = verifyAssembly(
    `
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({
    code: 'stack-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid read from stack R10 off=-8 size=8',
  });
});

test('bytes that were never written cannot be read', () => {
  const result = verifyAssembly(
    `
      *(u32 *)(r10 - 8) = 0
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({
    code: 'unreadable-stack',
    errno: 'EACCES',
    message: 'invalid read from stack off -8+4 size 8',
  });
});

test('a helper cannot read them either', () => {
  const result = verifyAssembly(
    `
      *(u16 *)(r10 - 8) = 0
      ${stackPointer('r2', -8)}
      r1 = map[counters]
      call bpf_map_lookup_elem
      r0 = 0
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeRejected({
    code: 'unreadable-stack',
    errno: 'EACCES',
    message: 'invalid indirect read from stack R2 off -8+2 size 4',
  });
});

test('a helper may fill them', () => {
  const result = verifyAssembly(
    `
      r2 = 0
      ${stackPointer('r3', -8)}
      r4 = 8
      call bpf_skb_load_bytes
      r0 = *(u64 *)(r10 - 8)
      exit
    `,
    UNPRIVILEGED,
  );
  expect(result).toBeAccepted();
});

test('a released pointer cannot be read as a number', () => {
  const result = verifyAssembly(
    `
      ${RESERVE}
      ${EXIT_IF_NULL}
      r6 = r0
      ${submit('r0')}
      r0 = r6
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R6 !read_ok' });
});

test('kernel structs need CAP_PERFMON', () => {
  const result = verifyAssembly(
    `
      r1 = map[counters]
      r0 = *(u32 *)(r1 + 24)
      exit
    `,
    NO_PERFMON,
  );
  expect(result).toBeRejected({
    code: 'needs-perfmon',
    errno: 'EPERM',
    message: "'struct bpf_array' access is allowed only to CAP_PERFMON and CAP_SYS_ADMIN",
  });
});
