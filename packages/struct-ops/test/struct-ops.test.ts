import { kernel, RETURN_0, verifyAssembly, verifyFixture } from '@drybpf/test-kit';
import { defineStructOps, verifyProgram } from '@drybpf/verifier';
import { describe, expect, test } from 'vitest';
import { structOpsModels } from '../src/index.js';

const verify = (attachTo, source = RETURN_0, more = {}) =>
  verifyAssembly(source, { type: 'struct_ops', attachTo, ...more });
const FIRST_ARGUMENT = 'r1 = *(u64 *)(r1 + 0)\n';
const READ = `${FIRST_ARGUMENT}r0 = *(u32 *)(r1 + 0)\nexit`;
const write = (off, bits) => `${FIRST_ARGUMENT}*(u${bits} *)(r1 + ${off}) = 0\n${RETURN_0}`;

describe('attaching', () => {
  test.each([
    ['tcp_congestion_ops.get_info', {}, 'struct-ops-member-unsupported', 'ENOTSUPP'],
    ['tcp_congestion_ops.flags', {}, 'struct-ops-member-not-function', 'EINVAL'],
    ['tcp_congestion_ops.init', { license: 'MIT' }, 'program-type-needs-gpl', 'EINVAL'],
    ['file_operations.open', {}, 'struct-ops-not-registered', 'ENOTSUPP'],
    ['bpf_dummy_ops.test_2', { sleepable: true }, 'struct-ops-member-refused', 'EINVAL'],
    [undefined, {}, 'attach-target-missing', 'ENOTSUPP'],
  ])('%s with %j is refused as %s', (member, more, code, errno) => {
    expect(verify(member, RETURN_0, more)).toBeRejected({ code, errno });
  });

  test('needs CAP_PERFMON', () => {
    expect(verify('bpf_dummy_ops.test_2', RETURN_0, { capabilities: ['bpf'] })).toBeRejected({
      errno: 'EPERM',
    });
  });

  test('the index must be that of a member', () => {
    const request = { ...verify('bpf_dummy_ops.test_2').request, structOpsMember: 3 };
    const result = verifyProgram(request, { kernel, models: structOpsModels });
    expect(result).toBeRejected('attach to invalid member idx 3 of struct bpf_dummy_ops');
  });

  test('a registered type without a model is unsupported', () => {
    const models = structOpsModels.filter((model) => model.name !== 'bpf_dummy_ops');
    expect(verifyProgram(verify('bpf_dummy_ops.test_2').request, { kernel, models })).toMatchObject({
      verdict: 'unsupported',
      feature: 'struct_ops type bpf_dummy_ops',
    });
  });

  test('only a member with a result must set r0', () => {
    expect(verify('tcp_congestion_ops.init', 'exit')).toBeAccepted();
    expect(verify('tcp_congestion_ops.ssthresh', 'exit')).toBeRejected('R0 !read_ok');
  });
});

describe('tcp_congestion_ops', () => {
  const fixture = new URL('fixtures/halving.bpf.o', import.meta.url);
  const { members } = kernel.vmlinux.find('inet_connection_sock', 'struct');
  const scratch = members.find(({ name }) => name === 'icsk_ca_priv').bitOffset / 8;

  test('its socket is a tcp_sock, whose window it may set', () => {
    expect(verifyFixture(fixture, 'halve')).toBeAccepted();
    expect(verifyFixture(fixture, 'grow')).toBeAccepted();
    expect(verifyFixture(fixture, 'rewind')).toBeRejected('no write support to tcp_sock');
  });

  test('it may write anywhere in its private area, but not past it', () => {
    expect(verify('tcp_congestion_ops.init', write(scratch + 96, 64))).toBeAccepted();
    expect(verify('tcp_congestion_ops.init', write(scratch + 100, 64))).toBeRejected(
      `beyond the member of tcp_sock ended at ${scratch + 104}`,
    );
  });

  test('it may write no other struct', () => {
    const source = `r1 = *(u64 *)(r1 + 8)\n*(u32 *)(r1 + 0) = 0\nexit`;
    expect(verify('tcp_congestion_ops.pkts_acked', source)).toBeRejected('only read is supported');
  });

  test('it has helpers, which bpf_dummy_ops has not', () => {
    expect(verify('tcp_congestion_ops.init', 'call bpf_jiffies64\nexit')).toBeAccepted();
    expect(verify('bpf_dummy_ops.test_2', 'call bpf_jiffies64\nexit')).toBeRejected('cannot use helper');
  });
});

describe('bpf_dummy_ops', () => {
  test('an argument that the stub marks may be NULL', () => {
    expect(verify('bpf_dummy_ops.test_1', READ)).toBeRejected("invalid mem access 'trusted_ptr_or_null_'");
    expect(verify('bpf_dummy_ops.test_2', READ)).toBeAccepted();
  });

  test('its state may be written', () => {
    expect(verify('bpf_dummy_ops.test_2', write(0, 32))).toBeAccepted();
    expect(verify('bpf_dummy_ops.test_2', write(0, 64))).toBeRejected('write access at off 0 with size 8');
  });

  test('one member may sleep', () => {
    expect(verify('bpf_dummy_ops.test_sleepable', RETURN_0, { sleepable: true })).toBeAccepted();
  });
});

test('a later model of a type replaces ours', () => {
  const models = [defineStructOps({ name: 'bpf_dummy_ops', nullableArguments: { test_2: [0] } })];
  expect(verify('bpf_dummy_ops.test_2', READ, { models })).toBeRejected('trusted_ptr_or_null_');
  expect(verify('bpf_dummy_ops.test_sleepable', write(0, 32), { models })).toBeRejected('only read');
});
