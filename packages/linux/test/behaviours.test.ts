import { earlierKernel, kernel, verifyAssembly, verifyFixture } from '@drybpf/test-kit';
import { verifyProgram } from '@drybpf/verifier';
import { describe, expect, test } from 'vitest';
import { standardModels } from '../src/index.js';
import { profileFor } from '../src/profiles.js';
import { calls, earlierOnly, exploration } from './behaviours/calls.js';
import { ACCEPTED, type Case, type Outcome, tracepoint } from './behaviours/cases.js';
import { helpers, log, maps, programs } from './behaviours/helpers.js';
import { instructions, memory, scalars } from './behaviours/instructions.js';

function check(example: Case, on, outcome: Outcome = ACCEPTED) {
  const lines = example.source.replaceAll(';', '\n');
  const result = verifyAssembly(lines.endsWith('exit') ? lines : `${lines}\nr0 = 0\nexit`, {
    ...example,
    kernel: on,
  });
  if (typeof outcome === 'function') outcome(result);
  else if (outcome === ACCEPTED) expect(result).toBeAccepted();
  else expect(result).toBeRejected(outcome);
}

const cases = {
  ...instructions,
  ...scalars,
  ...memory,
  ...exploration,
  ...calls,
  ...helpers,
  ...maps,
  ...programs,
  ...log,
};

describe.each(Object.entries(cases))('%s', (_behaviour, examples) => {
  test.each([examples].flat())('example %#', (example) => {
    check(example, earlierKernel, example.before);
    check(example, kernel, example.now);
  });
});

test.each(earlierOnly)('hasTestKfuncsInModule: $before', (example) =>
  check(example, earlierKernel, example.before),
);

test('loadsFunctionAddresses', () => {
  const load = (on) => {
    const { request } = verifyAssembly('r0 = var[runqueues]\nr0 = 0\nexit', { kernel: on });
    const address = { ...request.instructions[0], imm: on.vmlinux.find('vfs_read', 'func').id };
    return verifyProgram(
      { ...request, instructions: request.instructions.with(0, address) },
      { kernel: on, models: standardModels },
    );
  };
  expect(load(earlierKernel)).toBeRejected("in ldimm64 isn't KIND_VAR.");
  expect(load(kernel)).toBeAccepted();
});

test('a very long history forces a checkpoint even without limitsHistory, unlike in the kernel', () => {
  const source = `r0 = 0; ${'*(u64 *)(r10 - 8) = 1;'.repeat(500)} if r0 > 0 goto +0`;
  check({ source }, Object.create(earlierKernel), ({ statistics }) => expect(statistics.totalStates).toBe(1));
});

test('nestsTracing', () => {
  const trace = (on) => {
    const host = verifyAssembly('r0 = 0\nexit', { ...tracepoint('task_newtask'), kernel: on }).request;
    const attachTarget = { btf: host.btf.types, id: host.funcInfo[0].typeId };
    const request = { ...host, attachType: 'trace_fentry', attachProgram: host, attachTarget };
    return verifyProgram(request, { kernel: on, models: standardModels });
  };
  expect(trace(earlierKernel)).toBeRejected('Cannot recursively attach');
  expect(trace(kernel)).toBeAccepted();
});

test('writesMoreOfTcpSock', () => {
  const example = (on) => {
    const { bitOffset } = on.vmlinux
      .find('tcp_sock', 'struct')
      .members.find(({ name }) => name === 'app_limited');
    const source = `r1 = *(u64 *)(r1 + 0); r0 = 0; *(u32 *)(r1 + ${bitOffset / 8}) = r0`;
    return { type: 'struct_ops', attachTo: 'tcp_congestion_ops.init', source };
  };
  check(example(earlierKernel), earlierKernel, 'no write support to tcp_sock');
  check(example(kernel), kernel);
});

describe('an object on 6.1', () => {
  const verify = (program, on = earlierKernel) =>
    verifyFixture(new URL('fixtures/earlier.bpf.o', import.meta.url), program, { kernel: on });

  test("keeps its BTF though a section is optional, and has __arg_ctx rewritten to the context's struct", () => {
    const report = verify('tagged_context');
    expect(report).toBeAccepted();
    expect(report.notes).toEqual([]);
    expect(report.request.btf.types.find('_.data.optional', 'datasec')).toBeDefined();
  });

  test('has no special field inside a nested struct', () => {
    expect(verify('nested_lock')).toBeRejected("map 'nested' doesn't have 'struct bpf_spin_lock'");
    expect(verify('nested_lock', kernel)).toBeAccepted();
  });

  test('shows a source line without its place', () => {
    expect(verify('unchecked')).toBeRejected('[100];\n');
    expect(verify('unchecked', kernel)).toBeRejected('[100]; @ earlier.bpf.c:');
  });

  test("cannot have an attach type that the kernel's BTF lacks", () => {
    expect(verify('unix_hook')).toMatchObject({ verdict: 'failure', errno: 22, log: '' });
    expect(verify('unix_hook', kernel)).toBeAccepted();
  });
});

describe('a profile', () => {
  test('of 6.1 has none of the later rules, and one of 6.12 has those that 6.1 is tested against', () => {
    expect(Object.values(earlierKernel.behaviours)).not.toContain(true);
    expect(Object.keys(cases).filter((rule) => !kernel.behaviours[rule])).toEqual([]);
  });

  test('in between has the rules of its time', () => {
    expect(profileFor('6.6.30-generic')).toMatchObject({
      name: '6.1',
      behaviours: { hasSignedInstructions: true, hasMayGoto: false },
    });
    expect(profileFor('5.15.0')).toEqual(profileFor('6.1.0'));
  });

  test.each([2, 3, 4, 5, 6, 7, 8, 9, 10, 11])('of 6.%i gives every example a verdict', (minor) => {
    const between = Object.create(kernel, { behaviours: { value: profileFor(`6.${minor}`).behaviours } });
    for (const example of Object.values(cases).flat())
      check(example, between, ({ verdict }) => expect(verdict).not.toBe('unsupported'));
  });
});
