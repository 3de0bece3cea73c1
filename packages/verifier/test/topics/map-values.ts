import { stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { MapFlag } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { index, SLEEPABLE, valueOf } from '../snippets.js';

test('a value may be accessed up to its last byte', () => {
  const result = verifyAssembly(`
    ${valueOf('buffers')}
    *(u64 *)(r0 + 56) = 1
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('an access may not end past the value', () => {
  const result = verifyAssembly(`
    ${valueOf('buffers')}
    *(u64 *)(r0 + 57) = 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=57 size=8\nR0 min value is outside of the allowed memory range',
  });
});

test('an access may not start before the value', () => {
  const result = verifyAssembly(`
    ${valueOf('buffers')}
    r0 = *(u8 *)(r0 - 1)
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=-1 size=1\nR0 min value is outside of the allowed memory range',
  });
});

test('an index may be masked to the value', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 63
    ${index('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test('an index may not pass the end', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 64
    ${index('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'out-of-bounds',
    errno: 'EACCES',
    message:
      'invalid access to map value, value_size=64 off=64 size=1\nR1 max value is outside of the allowed memory range',
  });
});

test('an index may not be negative', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    r0 &= 7
    r0 -= 1
    ${index('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'negative-index',
    errno: 'EACCES',
    message: 'R1 min value is negative, either use unsigned index or do a if (index >=0) check.',
  });
});

test('an index needs an upper bound', () => {
  const result = verifyAssembly(`
    call bpf_get_prandom_u32
    w0 = w0
    ${index('r0')}
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'unbounded-index',
    errno: 'EACCES',
    message: 'R1 unbounded memory access, make sure to bounds check any such access',
  });
});

test('a load from constant data is a known number, and decides jumps', () => {
  const result = verifyAssembly(
    `
      r1 = map[rodata][0]+0
      r0 = *(u8 *)(r1 + 0)
      if r0 == 0x63 goto done
      r0 = *(u64 *)(r5 + 0)
    done:
      exit
    `,
    { log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /^2:/)).toEqual([
    '2: (71) r0 = *(u8 *)(r1 +0)           ; R0_w=99 R1_w=map_value(map=rodata,ks=4,vs=9)',
  ]);
});

test('a signed load from constant data extends the sign', () => {
  const result = verifyAssembly(
    `
      r1 = map[bytes][0]+0
      r0 = *(s16 *)(r1 + 0)
      exit
    `,
    { maps: { bytes: { data: Uint8Array.of(0xfe, 0xff), constant: true } }, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /r0 = \*/)).toEqual([
    '2: (89) r0 = *(s16 *)(r1 +0)          ; R0_w=-2 R1_w=map_value(map=bytes,ks=4,vs=2)',
  ]);
});

test('a load from data that can change decides nothing', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+0
    r0 = *(u8 *)(r1 + 0)
    if r0 == 0 goto done
    r0 = *(u64 *)(r5 + 0)
  done:
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R5 !read_ok' });
});

test('constant data cannot be written', () => {
  const result = verifyAssembly(`
    r1 = map[rodata][0]+0
    *(u8 *)(r1 + 0) = 1
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'read-only-map',
    errno: 'EACCES',
    message: 'write into map forbidden, value_size=9 off=0 size=1',
  });
});

test('a write-only map cannot be read', () => {
  const result = verifyAssembly(
    `
      ${valueOf('sink')}
      r0 = *(u8 *)(r0 + 0)
      exit
    `,
    { maps: { sink: { flags: MapFlag.writeOnlyProgram } } },
  );
  expect(result).toBeRejected({
    code: 'write-only-map',
    errno: 'EACCES',
    message: 'read from map forbidden, value_size=8 off=0 size=1',
  });
});

test('a hash has no value to take the address of', () => {
  const result = verifyAssembly(`
    r1 = map[hash][0]+0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'no-direct-value',
    errno: 'EINVAL',
    message: 'no direct value access support for this map type',
  });
});

test('an address must be inside the value', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+64
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'no-direct-value',
    errno: 'EINVAL',
    message: 'invalid access to map value pointer, value_size=64 off=64',
  });
});

test('an address is less than 2^29 into the value', () => {
  const result = verifyAssembly(`
    r1 = map[data][0]+536870912
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'no-direct-value',
    errno: 'EINVAL',
    message: 'direct value offset of 536870912 is not allowed',
  });
});

test('a lookup in a map of maps gives a map', () => {
  const result = verifyAssembly(`
    ${valueOf('array_of_maps')}
    r1 = r0
    ${stackPointer('r2', -8)}
    call bpf_map_lookup_elem
    r0 = 0
    exit
  `);
  expect(result).toBeAccepted();
});

test("a map pointer reads the kernel's struct", () => {
  const result = verifyAssembly(`
    r1 = map[counters]
    r0 = *(u32 *)(r1 + 24)
    exit
  `);
  expect(result).toBeAccepted();
});

test('a map pointer cannot be written through', () => {
  const result = verifyAssembly(`
    r1 = map[counters]
    *(u32 *)(r1 + 24) = 0
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'map-pointer-access',
    errno: 'EACCES',
    message: 'only read from bpf_array is supported',
  });
});

test('a map pointer has nothing before it', () => {
  const result = verifyAssembly(`
    r1 = map[counters]
    r0 = *(u32 *)(r1 - 4)
    exit
  `);
  expect(result).toBeRejected({
    code: 'negative-object-offset',
    errno: 'EACCES',
    message: 'R1 is bpf_array invalid negative access: off=-4',
  });
});

test('a sleepable program cannot use every map', () => {
  const result = verifyAssembly(
    `
      r1 = map[lpm_trie]
      r0 = 0
      exit
    `,
    SLEEPABLE,
  );
  expect(result).toBeRejected({
    code: 'map-not-sleepable',
    errno: 'EINVAL',
    message: 'Sleepable programs can only use array, hash, ringbuf and local storage maps',
  });
});

test('a socket filter cannot use a map with a lock', () => {
  const result = verifyAssembly(`
    r1 = map[locks]
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'map-not-allowed',
    errno: 'EINVAL',
    message: 'socket filter progs cannot use bpf_spin_lock yet',
  });
});
