import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { explainVerdicts, findMissing, verifyObject } from '../src/index.js';

async function missingOn(kernel, name) {
  const bytes = readFileSync(new URL(`fixtures/${name}.bpf.o`, import.meta.url));
  const { programs, object, kernel: opened } = await verifyObject(bytes, { kernel });
  return Object.fromEntries(
    programs.map((report) => [report.program.name, findMissing(report, object, opened) ?? report.verdict]),
  );
}

test('names what a kernel lacks', async () => {
  expect(await missingOn('6.1', 'needs')).toEqual({
    nothing: 'success',
    iterator: { kind: 'symbol', name: 'bpf_iter_num_new' },
    signed_division: { kind: 'instruction', name: '-mcpu=v4' },
    helper_use: { kind: 'helper-use', name: 'bpf_get_current_pid_tgid' },
    helper: { kind: 'helper', name: 'bpf_cgrp_storage_delete' },
    member: { kind: 'member', name: 'struct inode.i_ctime_nsec' },
    target: { kind: 'attach-target', name: 'tcx_prog_attach' },
    attach_type: { kind: 'attach-type', name: 'cgroup_unix_connect' },
    unwritten_stack: 'failure',
  });
  expect(await missingOn('6.1', 'needs_map')).toEqual({ nothing: { kind: 'map-type', name: 'arena' } });
});

test("does not blame the kernel for a program's mistake", async () => {
  const { helper, ...others } = await missingOn('6.12', 'needs');
  expect(helper).toBe('failure');
  expect(new Set(Object.values(others))).toEqual(new Set(['success']));
});

test('kernels that share a reason share a sentence', () => {
  const lacking = (kernel) => ({ kernel, verdict: 'failure', missing: { kind: 'symbol', name: 'a$&' } });
  expect(
    explainVerdicts([
      lacking('5.15'),
      { kernel: '6.6', verdict: 'failure', problem: 'too complex' },
      lacking('6.1'),
      { kernel: '6.12', verdict: 'success' },
      { kernel: 'host', verdict: 'unsupported', problem: 'kfunc b' },
    ]),
  ).toEqual([
    'needs `a$&`, which 5.15 and 6.1 lack',
    '6.6 rejects it: too complex',
    'no verdict for host: kfunc b',
  ]);
  expect(explainVerdicts(['a', 'b', 'c'].map(lacking))).toEqual(['needs `a$&`, which each kernel lacks']);
});
