import { readFileSync } from 'node:fs';
import { loadBundledKernel } from '@drybpf/linux';
import { openObject } from '@drybpf/loader';
import { describe, expect, test } from 'vitest';
import { prepareAnnotatedTest } from '../../src/index.js';

const kernel = await loadBundledKernel();
const read = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const prepare = (name, options) =>
  prepareAnnotatedTest(openObject(read(`${name}.bpf.o`)), { kernel, ...options });
const statuses = (name, options) =>
  prepare(name, options).subtests.map((subtest) => `${subtest.name}:${subtest.run().status}`);
const run = (name, wanted, options) =>
  prepare(name, options)
    .subtests.find((subtest) => subtest.name === wanted)
    .run();

describe('each annotation', () => {
  const { subtests, problems } = prepare('verdicts');

  test('every program is a subtest', () => {
    expect([subtests.length, problems]).toEqual([38, []]);
  });

  test.each(subtests)('$name', (subtest) => {
    expect(subtest.run().status).toBe(/^[a-z]+/.exec(subtest.name)[0].toUpperCase());
  });

  test.each([
    ['fail_accepted', 'unexpected_load_success'],
    ['fail_rejected', 'unexpected_load_failure'],
    ['fail_retval', 'Unexpected retval: 1 != 2'],
    ['fail_no_test_run', 'no test run for kprobe programs'],
    ['skip_newer_tag', 'unknown annotation test_expect_not_msg'],
    ['skip_other_architectures', 'only for arm64, riscv64'],
    ['skip_xlated', "__xlated needs the kernel's rewritten code"],
    ['skip_jited', "__jited needs the kernel's JIT-compiled code"],
    ['skip_unimplemented_helper', 'bpf_tcp_raw_check_syncookie_ipv4'],
  ])('%s gives its reason', (name, reason) => {
    expect(run('verdicts', name).reason).toContain(reason);
  });
});

test('a missing message shows the log and how far the match came', () => {
  const { log } = run('verdicts', 'fail_message_order');
  expect(log).toMatch(/^VERIFIER LOG:\n=+\n.*R2 !read_ok\n.*=+\n/s);
  expect(log).toContain("MATCHED    SUBSTR: 'R2 !read_ok'\nEXPECTED   SUBSTR: 'r0 = r2'\n");
  expect(run('verdicts', 'fail_no_log').log).toContain('no log without __log_level');
});

test('the unprivileged variant inherits what it does not give itself', () => {
  expect(statuses('unprivileged')).toEqual([
    ...['differs:OK', 'differs @unpriv:OK'],
    ...['wrongly_the_same:OK', 'wrongly_the_same @unpriv:FAIL'],
    ...['inherits_messages:FAIL', 'inherits_messages @unpriv:FAIL'],
    ...['inherits_verdict:FAIL', 'inherits_verdict @unpriv:OK'],
    ...['inherits_retval:FAIL', 'inherits_retval @unpriv:FAIL'],
    ...['own_retval:FAIL', 'own_retval @unpriv:OK'],
    'alone @unpriv:SKIP',
    ...['compiled:OK', 'compiled @unpriv:SKIP'],
    ...['privileged_map:OK', 'privileged_map @unpriv:OK'],
  ]);
});

test('an auxiliary program is loaded in its own modes, and is no subtest', () => {
  expect(statuses('auxiliary')).toEqual([
    'jumps_away:OK',
    'jumps_away @unpriv:OK',
    'wide_index:OK',
    'wide_index @unpriv:OK',
  ]);
  expect(run('missing_auxiliary', 'jumps_away').status).toBe('OK');
  expect(run('missing_auxiliary', 'jumps_away @unpriv').log).toContain('mark it __auxiliary_unpriv');
});

test('a struct_ops member is loaded with every subtest', () => {
  expect(statuses('members')).toEqual(['member:OK', 'bystander:FAIL']);
  expect(run('members', 'bystander').log).toContain("prog 'member'");
});

test('a malformed annotation costs only its own program', () => {
  const { subtests, problems } = prepare('malformed');
  expect(subtests.map(({ number, name }) => [number, name])).toEqual([[1, 'sound']]);
  expect(problems).toEqual(
    [
      /'open_regex'.*no closing/,
      /'bad_regex'.*unmatched \(/,
      /'bad_retval'.*'XDP_PASS' is neither/,
      /'bad_flag'.*BPF_F_NOTHING/,
      /'bad_level'.*loud/,
      /'bad_arch'.*use one of/,
      /'early_jited'.*before __arch/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('__btf_path gives the types to relocate against', () => {
  expect(run('relocated', 'offset', { readFile: read }).status).toBe('OK');
  expect(run('relocated', 'offset', { readFile: () => new Uint8Array(3) })).toMatchObject({
    status: 'FAIL',
    reason: expect.stringContaining('__btf_path: other_types.bpf.o: '),
  });
});

test('the architecture is that of the kernel', () => {
  const arm64 = Object.create(kernel, { arch: { value: 'arm64' } });
  expect(run('verdicts', 'skip_jited', { kernel: arm64 }).reason).toBe('only for x86_64');
  expect(run('verdicts', 'ok_jited_elsewhere', { kernel: arm64 }).reason).toContain('__jited');
});

test('a caller can supply helpers, prepare the run and limit it', () => {
  expect(
    run('verdicts', 'skip_unimplemented_helper', { helpers: { bpf_tcp_raw_check_syncookie_ipv4: () => 7 } })
      .status,
  ).toBe('OK');
  const beforeRun = ({ globals }) => (globals.calls = 4);
  expect(run('verdicts', 'ok_new_globals', { beforeRun }).reason).toBe('Unexpected retval: 5 != 1');
  expect(run('verdicts', 'ok_new_globals', { stepLimit: 1 }).reason).toContain('the run stopped');
});

test('statistics change no verdict', () => {
  expect(run('verdicts', 'fail_no_log', { statistics: true })).toMatchObject({
    status: 'FAIL',
    statistics: expect.stringContaining('stack depth 0\nprocessed 2 insns'),
  });
});
