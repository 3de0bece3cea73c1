import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../workspace.js';

/** What the two commands must do, however they were installed. */
export function testCommands({ command }) {
  test('drybpf verify accepts and rejects', async () => {
    const { status, out } = await command('drybpf', 'verify', 'counter.bpf.o', 'probe.bpf.o');
    expect(out).toContain('counter.bpf.o/count_packets: accepted');
    expect(out).toContain('error[unchecked-null]');
    expect(status).toBe(1);
  });

  test('drybpf verify has each bundled kernel', async () => {
    const result = await command('drybpf', 'verify', '--kernel', 'all', 'counter.bpf.o');
    expect(result).toMatchObject({
      status: 0,
      out: expect.stringMatching(/count_packets( +accepted){2,}$/m),
    });
  });

  test('drybpf stat -j 2 works in threads', async () => {
    const args = ['-j', '2', '-o', 'csv', '-e', 'prog,verdict', 'counter.bpf.o', 'probe.bpf.o'];
    expect(await command('drybpf', 'stat', ...args)).toEqual({
      status: 0,
      out: 'prog_name,verdict\ncount_packets,success\ncount_by_interface,failure\n',
      err: '',
    });
  });

  test('drybpf-test runs annotated tests', async () => {
    const { status, out } = await command('drybpf-test', 'bounds.bpf.o');
    expect(out).toMatch(/^Summary: 1\/[1-9]\d* PASSED, \d+ SKIPPED, 0 FAILED$/m);
    expect(status).toBe(0);
  });

  test('drybpf-test has its header, and the licences of what it bundles', async () => {
    const folder = (await command('drybpf-test', '--include-dir')).out.trim();
    expect(readdirSync(folder)).toEqual(['drybpf_test.h']);
    expect(read(join(folder, '../THIRD-PARTY-LICENSES'))).toContain('==== commander');
  });
}
