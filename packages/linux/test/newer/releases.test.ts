import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { kernel } from '@drybpf/test-kit';
import { verifyProgram } from '@drybpf/verifier';
import { describe, expect, onTestFinished, test } from 'vitest';
import { kernelNotes, standardModels } from '../../src/index.js';
import { declare } from '../../src/next/declarations.js';
import { openKernel } from '../../src/node.js';
import { withTypes } from '../../src/with-types.js';
import { next, released, verifierOf, verify } from './support.js';

function snapshotOf(release) {
  const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'release'), `${release}\n`);
  return openKernel(folder);
}

test.each([
  ['6.13.2', []],
  ['6.14.0-27-generic', ['interrupts_restored']],
  ['6.15.9', ['interrupts_restored', 'ordered']],
  ['7.1.0', ['interrupts_restored', 'ordered']],
])('a snapshot of %s switches on the rules for %j', async (release, accepted) => {
  const verifyOn = verifierOf('annotated', await snapshotOf(release));
  const programs = ['interrupts_restored', 'ordered'];
  expect(programs.filter((program) => verifyOn(program).verdict === 'success')).toEqual(accepted);
});

test.each(['novelty', 'weak_novelty'])(
  '%s is missing only from a kernel with its own types',
  async (name) => {
    const kernels = [kernel, next, await snapshotOf('6.13.0')];
    const verdicts = kernels.map((on) => verifierOf(name, on)('novel').verdict);
    expect(verdicts).toEqual(['failure', 'unsupported', 'unsupported']);
  },
);

test('a kfunc that we model is missing from `next` if its config leaves it out', () => {
  expect(verifierOf('scheduler', next)('init').verdict).toBe('failure');
});

test('`next` has every rule, and says that they are unconfirmed', () => {
  expect(Object.keys(next.behaviours).filter((rule) => !next.behaviours[rule])).toEqual(['outgrowsModel']);
  expect(kernelNotes(next).at(-1)).toContain('no recorded kernel confirms');
});

describe('a kernel beyond the newest rules', () => {
  const beyond = released('7.1.0');
  const { request } = verify('r1 = 0');
  const verdictOf = (fields, kernel) => {
    const instructions = request.instructions.toSpliced(1, 0, { dst: 1, src: 0, off: 0, imm: 0, ...fields });
    return verifyProgram({ ...request, instructions }, { kernel, models: standardModels }).verdict;
  };

  test('says so', () => {
    expect(kernelNotes(beyond).at(-1)).toContain('Linux 7.1.0 is newer than any rule that drybpf has');
  });

  test.each([
    ['an indirect jump', { code: 0x0d }],
    ['an atomic operation', { code: 0xdb, imm: 0x120 }],
    ['a reserved field', { code: 0xb7, src: 2 }],
    ['a further register', { code: 0xb7, dst: 11 }],
  ])('gives no verdict on %s that we do not know', (_what, fields) => {
    expect([next, beyond].map((kernel) => verdictOf(fields, kernel))).toEqual(['failure', 'unsupported']);
  });

  test('gives no verdict on a kfunc that we do not know', () => {
    const typed = withTypes(beyond, (vmlinux) => declare(vmlinux, { functions: ['int bpf_novelty()'] }));
    const kernel = Object.create(typed, { hasSymbol: { value: () => true } });
    expect(verify('call bpf_novelty', { kernel })).toMatchObject({
      verdict: 'unsupported',
      feature: 'kfunc bpf_novelty',
    });
  });

  test('still rejects what is unsafe', () => {
    expect(verify('r0 = r2', { kernel: beyond })).toBeRejected('R2 !read_ok');
  });
});
