import { EXIT_IF_NULL, lookup, RETURN_0, stackPointer } from '@drybpf/test-kit';
import { expect, test, vi } from 'vitest';
import { diagnose } from '../src/index.js';
import { assembly, diagnoseAssembly, diagnoseMistake, programsOf } from './support.js';

const story = ({ code, steps }) => [code, ...steps.map(({ insn, message }) => `${insn}: ${message}`)];
const XDP = { type: 'xdp' };
const PACKET = 'r6 = r1\nr7 = *(u32 *)(r6 + 0)\nr8 = *(u32 *)(r6 + 4)';
const BUFFER = `${lookup('buffers')}${EXIT_IF_NULL}\nr6 = r0`;

test('an accepted program is not verified again', () => {
  const replay = vi.fn();
  expect(diagnose(assembly(RETURN_0)[0], { replay })).toBeUndefined();
  expect(replay).not.toHaveBeenCalled();
});

test('a pointer is followed through a spill, a call and a return', () => {
  const diagnostic = diagnoseAssembly(`
    call find
    *(u64 *)(r10 - 8) = r0
    r1 = *(u64 *)(r10 - 8)
    call use
    exit
  find:
    ${lookup('counters')}
    exit
  use:
    r0 = *(u64 *)(r1 + 0)
    exit
  `);
  expect(story(diagnostic)).toEqual(['unchecked-null', '10: bpf_map_lookup_elem may return NULL']);
  expect(diagnostic.callChain.map(({ insn }) => insn)).toEqual([3]);
});

test('the steps are those of the path that failed, not of one explored before it', () => {
  const diagnostic = diagnoseAssembly(`
    r6 = r1
    call bpf_get_prandom_u32
    if r0 == 0 goto other
    r7 = r6
    goto use
  other:
    r7 = *(u32 *)(r6 + 0)
  use:
    r0 = *(u32 *)(r7 + 0)
    exit
  `);
  expect(story(diagnostic)).toEqual(['untracked-pointer', '5: the address is read from the context']);
});

test('a spilled packet pointer is invalidated where it lies', () => {
  const source = `${PACKET}
    *(u64 *)(r10 - 8) = r7
    r2 = 0
    call bpf_xdp_adjust_head
    r1 = *(u64 *)(r10 - 8)
    r0 = *(u8 *)(r1 + 0)
    exit`;
  expect(story(diagnoseAssembly(source, XDP))).toEqual([
    'stale-packet-pointer',
    '1: the pointer is read from the context',
    '5: bpf_xdp_adjust_head invalidates every pointer into the packet',
  ]);
});

test('a second release is a use after the first', () => {
  const submit = 'r1 = r6\nr2 = 0\ncall bpf_ringbuf_submit';
  const source = `r1 = map[ringbuf]\nr2 = 8\nr3 = 0\ncall bpf_ringbuf_reserve${EXIT_IF_NULL}r6 = r0\n${submit}\n${submit}${RETURN_0}`;
  expect(story(diagnoseAssembly(source))).toEqual([
    'use-after-release',
    '4: the pointer comes from bpf_ringbuf_reserve',
    '11: bpf_ringbuf_submit releases it, with every copy of it',
  ]);
});

test('a 32-bit move truncates a pointer', () => {
  expect(story(diagnoseAssembly('w2 = w1\nr0 = *(u32 *)(r2 + 0)\nexit'))).toEqual([
    'truncated-pointer',
    '0: only part of the pointer is kept',
  ]);
});

test('a slot that is reused for a number has not lost a pointer', () => {
  const source =
    '*(u64 *)(r10 - 8) = r1\nr2 = 64\n*(u64 *)(r10 - 8) = r2\nr1 = *(u64 *)(r10 - 8)\nr0 = *(u8 *)(r1 + 0)\nexit';
  expect(diagnoseAssembly(source).code).toBe('not-a-pointer');
});

test('an address that a helper copied to the stack is untracked', () => {
  const source = `${stackPointer('r1', -8)}r2 = 8\nr3 = 0\ncall bpf_probe_read_kernel\nr1 = *(u64 *)(r10 - 8)\nr0 = *(u8 *)(r1 + 0)\nexit`;
  expect(diagnoseAssembly(source, { type: 'kprobe' }).code).toBe('untracked-pointer');
});

test('a register that a call left unset names the call', () => {
  expect(story(diagnoseAssembly('r2 = 1\ncall bpf_get_prandom_u32\nr0 = r2\nexit'))).toEqual([
    'uninitialized-register',
    '1: the call of bpf_get_prandom_u32 leaves r1 to r5 unset',
  ]);
});

test('a check on another copy of the index is found', () => {
  const source = `${BUFFER}
    r7 = *(u64 *)(r6 + 0)
    w1 = w7
    if r1 > 8 goto out
    r6 += r7
    r0 = *(u8 *)(r6 + 0)
  out:${RETURN_0}`;
  const diagnostic = diagnoseAssembly(source);
  expect(story(diagnostic).at(-1)).toMatch(/^12: this check bounds another register/);
  expect(diagnostic.help).toContain('barrier_var');
});

test('a check that narrows nothing is not blamed', () => {
  const source = `${BUFFER}\nr7 = *(u8 *)(r6 + 0)\nif r7 > 255 goto +2\nr6 += r7\nr0 = *(u8 *)(r6 + 0)${RETURN_0}`;
  expect(story(diagnoseAssembly(source))).toEqual([
    'out-of-bounds',
    '10: the index is read from a value of map `buffers`',
  ]);
});

test('an unchecked pointer that is given to a helper needs a check, not another type', () => {
  const source = `${lookup('buffers')}r1 = r0\nr2 = 16\ncall bpf_get_current_comm\nexit`;
  expect(story(diagnoseAssembly(source, { type: 'kprobe' }))).toEqual([
    'unchecked-null',
    '5: bpf_map_lookup_elem may return NULL',
  ]);
});

test('a size that is bounded too loosely is blamed, not the buffer', () => {
  const source = `${BUFFER}\nr2 = *(u64 *)(r6 + 0)\nif r2 > 65 goto +3\nr1 = r6\nr3 = 0\ncall bpf_probe_read_kernel${RETURN_0}`;
  const diagnostic = diagnoseAssembly(source, { type: 'kprobe' });
  expect(diagnostic.label).toBe('the size may be from 0 to 65, with room for 64 at most');
  expect(story(diagnostic).at(-1)).toBe('11: after this check, the size is from 0 to 65');
});

test('a packet check proves nothing after too large an offset', () => {
  const source = `${PACKET}
    r2 = *(u32 *)(r6 + 12)
    r2 &= 0xffff
    r7 += r2
    r1 = r7
    r1 += 1
    if r1 > r8 goto +1
    r0 = *(u8 *)(r7 + 0)${RETURN_0}`;
  expect(story(diagnoseAssembly(source, XDP))).toEqual([
    'packet-out-of-bounds',
    '5: the offset is now from 0 to 65,535',
    '8: a check counts only for offsets up to 65,535',
  ]);
});

test('a packet check the wrong way round is shown', () => {
  const source = `${PACKET}\nr1 = r7\nr1 += 14\nif r1 <= r8 goto +1\nr0 = *(u8 *)(r7 + 0)${RETURN_0}`;
  expect(story(diagnoseAssembly(source, XDP))).toEqual([
    'packet-out-of-bounds',
    '5: on this path, this check proves no bytes',
  ]);
});

test('a global function is said to be verified on its own', () => {
  const source = `*(u64 *)(r10 - 8) = 0${stackPointer('r1', -8)}call read\nexit\nread:\nr0 = *(u64 *)(r1 + 0)\nexit`;
  const { code, notes } = diagnoseAssembly(source, {
    structs: { item: { value: 'u64' } },
    functions: { read: ['item *'] },
  });
  expect([code, notes]).toEqual(['unchecked-null', [expect.stringMatching(/^read is global/)]]);
});

test('a rule of a plugin is `other`, and keeps its message', () => {
  const effects = (call) => call.reject('constructor', 'EINVAL', 'not today');
  const models = [
    { kind: 'helper', name: 'bpf_get_prandom_u32', arguments: [], returns: 'integer', effects },
  ];
  expect(diagnoseAssembly('call bpf_get_prandom_u32\nexit', { models })).toMatchObject({
    code: 'other',
    message: 'not today',
    insn: 0,
  });
});

test('an object whose BTF the kernel refuses still gives its lines', () => {
  expect(diagnoseMistake('invalid-btf').location.text).toContain('bpf_obj_new(struct queue)');
});

test('a line that the object lacks is read from the source', () => {
  const [[report, options]] = programsOf('unchecked-null');
  const lineInfo = report.request.lineInfo.map((line) => ({ ...line, text: '' }));
  const bare = { ...report, request: { ...report.request, lineInfo } };
  const readSource = () => `${'\r\n'.repeat(15)}the sixteenth\r\n`;
  expect(diagnose(bare, { ...options, readSource }).location.text).toBe('the sixteenth');
  expect(diagnose(bare, options).location).toMatchObject({ line: 16, text: '' });
});
