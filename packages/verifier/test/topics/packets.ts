import { verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { linesOf } from '../results.js';
import { loop, PACKET, XDP } from '../snippets.js';

test('no byte may be read before a check', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r0 = *(u8 *)(r2 + 0)
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=1, R2(id=0,off=0,r=0)\nR2 offset is outside of the packet',
  });
});

test('a check proves the bytes before the checked pointer, for every copy', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto done
      r0 = *(u64 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    { ...XDP, log: 2 },
  );
  expect(result).toBeAccepted();
  expect(linesOf(result, /if r4/)).toEqual([
    '4: (2d) if r4 > r3 goto pc+1          ; R3_w=pkt_end() R4_w=pkt(off=8,r=8)',
  ]);
});

test('a check proves no more than that', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto done
      r0 = *(u8 *)(r2 + 8)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=8 size=1, R2(id=0,off=8,r=8)\nR2 offset is outside of the packet',
  });
});

test('a strict check proves the checked byte too', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 >= r3 goto done
      r0 = *(u8 *)(r2 + 8)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
});

test('the end may be the first operand', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r3 < r4 goto done
      r0 = *(u64 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
});

test('the proved side may be the one that jumps', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 <= r3 goto inside
      r0 = 0
      exit
    inside:
      r0 = *(u64 *)(r2 + 0)
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
});

test('a signed comparison proves nothing', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 s> r3 goto done
      r0 = *(u8 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=1, R2(id=0,off=0,r=0)\nR2 offset is outside of the packet',
  });
});

test('a pointer that failed its check is outside', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r2 += 8
      if r2 <= r3 goto done
      r0 = *(u8 *)(r2 - 8)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EINVAL',
    message: 'R2 offset is outside of the packet',
  });
});

test('a check that failed once fails again', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r2 += 8
      if r2 <= r3 goto done
      if r2 > r3 goto done
      r0 = *(u64 *)(r5 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(9);
});

test('a variable step forgets what was proved', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r4 = r2
      r4 += 8
      if r4 > r3 goto done
      r5 = *(u8 *)(r2 + 0)
      r5 &= 3
      r2 += r5
      r0 = *(u8 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=1, R2(id=1,off=0,r=0)\nR2 offset is outside of the packet',
  });
});

test('a new check proves bytes after a variable step', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r5 = *(u32 *)(r1 + 12)
      r5 &= 255
      r2 += r5
      r4 = r2
      r4 += 4
      if r4 > r3 goto done
      r0 = *(u32 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
});

test('a check more than 65535 bytes in proves nothing', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r5 = *(u32 *)(r1 + 12)
      r5 &= 0xffff
      r2 += r5
      r4 = r2
      r4 += 4
      if r4 > r3 goto done
      r0 = *(u32 *)(r2 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=4, R2(id=1,off=0,r=0)\nR2 offset is outside of the packet',
  });
});

test('metadata ends where the packet starts', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r5 = *(u32 *)(r1 + 8)
      r4 = r5
      r4 += 4
      if r4 > r2 goto done
      r0 = *(u32 *)(r5 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeAccepted();
});

test("the packet's end proves nothing of metadata", () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r5 = *(u32 *)(r1 + 8)
      r4 = r5
      r4 += 4
      if r4 > r3 goto done
      r0 = *(u32 *)(r5 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'packet-out-of-bounds',
    errno: 'EACCES',
    message: 'invalid access to packet, off=0 size=4, R5(id=0,off=0,r=0)\nR5 offset is outside of the packet',
  });
});

test('a helper that moves the packet ends its pointers', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r6 = r2
      r2 += 8
      if r2 > r3 goto done
      r2 = 0
      call bpf_xdp_adjust_head
      r0 = *(u8 *)(r6 + 0)
    done:
      r0 = 0
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R6 invalid mem access 'scalar'",
  });
});

test('a global function that moves the packet ends its pointers', () => {
  const result = verifyAssembly(
    `
      ${PACKET}
      r6 = r2
      r2 += 8
      if r2 > r3 goto done
      call grow
      r0 = *(u8 *)(r6 + 0)
    done:
      r0 = 0
      exit
    grow:
      r2 = 0
      call bpf_xdp_adjust_head
      exit
    `,
    { ...XDP, structs: { xdp_md: { data: 'u32' } }, functions: { grow: ['xdp_md *'] } },
  );
  expect(result).toBeRejected({
    code: 'scalar-dereference',
    errno: 'EACCES',
    message: "R6 invalid mem access 'scalar'",
  });
});

test('some program types may only read the packet', () => {
  const result = verifyAssembly(
    `
      r2 = *(u32 *)(r1 + 76)
      *(u8 *)(r2 + 0) = 0
      r0 = 0
      exit
    `,
    { type: 'lwt_in' },
  );
  expect(result).toBeRejected({
    code: 'read-only-packet',
    errno: 'EACCES',
    message: 'cannot write into packet',
  });
});

test('a classic load takes the packet from r6', () => {
  const result = verifyAssembly(`
    r6 = r1
    r0 = *(u8 *)skb[0]
    exit
  `);
  expect(result).toBeAccepted();
});

test('a classic load needs the context in r6', () => {
  const result = verifyAssembly(`
    r6 = 0
    r0 = *(u8 *)skb[0]
    exit
  `);
  expect(result).toBeRejected({
    code: 'legacy-packet-load',
    errno: 'EINVAL',
    message: 'at the time of BPF_LD_ABS|IND R6 != pointer to skb',
  });
});

test('a classic load forgets r1 to r5', () => {
  const result = verifyAssembly(`
    r6 = r1
    r0 = *(u8 *)skb[0]
    r0 = r1
    exit
  `);
  expect(result).toBeRejected({ code: 'uninitialized-register', errno: 'EACCES', message: 'R1 !read_ok' });
});

test('only some program types have classic loads', () => {
  const result = verifyAssembly(
    `
      r6 = r1
      r0 = *(u8 *)skb[0]
      exit
    `,
    XDP,
  );
  expect(result).toBeRejected({
    code: 'legacy-packet-load',
    errno: 'EINVAL',
    message: 'BPF_LD_[ABS|IND] instructions not allowed for this program type',
  });
});

test('a classic load that fails returns from its function', () => {
  const result = verifyAssembly(`
    call load
    exit
  load:
    r6 = r1
    r0 = *(u8 *)skb[0]
    r0 = 1
    exit
  `);
  expect(result).toBeAccepted();
  expect(result.statistics?.insns).toBe(7);
});

test('a function with a classic load must return an integer', () => {
  const result = verifyAssembly(
    `
      call load
      exit
    load:
      r6 = r1
      r0 = *(u8 *)skb[0]
      exit
    `,
    { functions: { load: { returns: 'void' } } },
  );
  expect(result).toBeRejected({
    code: 'early-return-type',
    errno: 'EINVAL',
    message: "LD_ABS is only allowed in functions that return 'int'.",
  });
});

test('a callback has no classic loads', () => {
  const result = verifyAssembly(`
    r3 = r10
    *(u64 *)(r10 - 8) = r1
    ${loop(1, 'load')}
    exit
  load:
    r6 = *(u64 *)(r2 - 8)
    r0 = *(u8 *)skb[0]
    r0 = 0
    exit
  `);
  expect(result).toBeRejected({
    code: 'legacy-packet-load',
    errno: 'EINVAL',
    message: 'cannot use BPF_LD_[ABS|IND] within callback',
  });
});
