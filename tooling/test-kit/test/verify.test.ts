import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readRecordings } from '@drybpf/replay';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RETURN_0, verifyAssembly, verifyFixture } from '../src/index.js';

const example = (name) => new URL(`../../../examples/${name}.bpf.o`, import.meta.url);

test('a matcher that fails shows the log', () => {
  const rejected = verifyAssembly('exit');
  expect(rejected).toBeRejected({ message: /^R0 !read_ok/, errno: 'EACCES' });
  expect(() => expect(rejected).toBeAccepted()).toThrow('R0 !read_ok');
  for (const other of ['R1', /R1/, { code: 'other' }, { errno: 'EINVAL' }]) {
    expect(() => expect(rejected).toBeRejected(other)).toThrow('R0 !read_ok');
  }
  expect(() => expect(verifyAssembly(RETURN_0)).toBeRejected()).toThrow('it was accepted');
});

test('a program of an object is verified by its name', () => {
  expect(verifyFixture(example('packet_counter'), 'count_packets')).toBeAccepted();
  expect(verifyFixture(example('process_tree'), 'report_ancestors')).toBeAccepted();
  expect(verifyFixture(example('unchecked_lookup'), 'count_by_interface')).toBeRejected('map_value_or_null');
});

test('loads are recorded on request, unless a test brings models of its own', () => {
  const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  vi.stubEnv('DRYBPF_RECORD', folder);
  verifyAssembly('exit');
  verifyAssembly(RETURN_0, { models: [] });
  expect(readRecordings(folder)).toMatchObject([
    { label: expect.stringContaining('loads are recorded'), answer: { verdict: 'failure', errno: 13 } },
  ]);
});
