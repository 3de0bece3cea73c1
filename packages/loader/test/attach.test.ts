import { Errno, MapFlag, ProgramFlag } from '@drybpf/uapi';
import { describe, expect, test } from 'vitest';
import { createdMap, link, prepare, refusal, thrown } from './support.js';

function targetOf(...args: Parameters<typeof link>) {
  const { attachTarget } = link(...args).request;
  return attachTarget?.btf.type(attachTarget.id).name;
}

describe('sections', () => {
  test.each([
    ['entry', 'vfs_read'],
    ['in_module', 'module_kfunc'],
    ['tracepoint', 'btf_trace_sched_switch'],
    ['hook', 'bpf_lsm_file_open'],
    ['iterator', 'bpf_iter_task'],
  ])('%s attaches to %s', (program, target) => {
    expect(targetOf('attach', program)).toBe(target);
  });

  test('give a type, an attach type and flags', () => {
    expect(link('attach', 'hook').request).toMatchObject({ type: 'lsm', flags: ProgramFlag.sleepable });
    expect(
      link('attach', 'fragments', { link: { flags: ProgramFlag.strictAlignment } }).request,
    ).toMatchObject({
      type: 'xdp',
      attachType: 'xdp_devmap',
      flags: ProgramFlag.xdpHasFrags | ProgramFlag.strictAlignment,
    });
  });

  test.each([
    ['missing', 'attach-target-not-found', Errno.ESRCH, '--attach-to'],
    ['targetless', 'attach-target-missing', Errno.EINVAL, '--attach-to'],
    ['custom', 'unknown-section', Errno.EINVAL, '--type'],
    ['extension', 'attach-program-missing', Errno.EINVAL, '--type'],
  ])('%s is refused, with what to do', (program, code, errno, hint) => {
    const refused = refusal('attach', program);
    expect(refused).toMatchObject({ code, errno });
    expect(refused.hint).toContain(hint);
  });
});

describe('settings', () => {
  test.each(['tc', 'sched_cls', 'BPF_PROG_TYPE_SCHED_CLS'])(
    'type %s goes to the programs that lack one',
    (type) => {
      expect(link('attach', 'custom', { type }).request.type).toBe('sched_cls');
      expect(link('attach', 'fragments', { type }).request.type).toBe('xdp');
    },
  );

  test('a type goes to all programs when none lacks one', () => {
    expect(link('portable', 'count', { type: 'cgroup/connect4' }).request.attachType).toBe(
      'cgroup_inet4_connect',
    );
  });

  test('an unknown or ambiguous type lists the choices', () => {
    expect(String(thrown(() => prepare('attach', { type: 'xpd' })))).toContain('socket_filter, kprobe');
    expect(String(thrown(() => prepare('attach', { type: 'cgroup_sockopt' })))).toContain(
      'cgroup/getsockopt',
    );
  });

  test('a target goes to the programs that lack one, or to the one that is linked', () => {
    const attachTo = 'bpf_task_release';
    expect(targetOf('attach', 'targetless', { attachTo })).toBe(attachTo);
    expect(targetOf('attach', 'entry', { attachTo })).toBe('vfs_read');
    expect(targetOf('attach', 'entry', { link: { attachTo } })).toBe(attachTo);
  });

  test('an extension attaches to a function of a loaded program', () => {
    const attachProgram = link('portable', 'count').request;
    expect(targetOf('attach', 'extension', { link: { attachProgram } })).toBe('add_step');
    expect(refusal('attach', 'extension', { link: { attachProgram, attachTo: 'other' } }).errno).toBe(
      Errno.ENOENT,
    );
  });

  test("veristat's fix-ups let an extension stand alone", () => {
    const { request, notes } = link('attach', 'extension', { fixups: 'veristat' });
    expect(request.type).toBe('xdp');
    expect(notes).toEqual([{ code: 'guessed-program-type', message: "Using guessed program type 'xdp'" }]);
  });
});

describe('struct_ops', () => {
  test("a program implements the kernel's member of the same name", () => {
    expect(targetOf('struct_ops', 'start')).toBe('tcp_congestion_ops');
    expect(link('struct_ops', 'start').request.structOpsMember).toBe(4);
    expect(link('struct_ops', 'optional').request.structOpsMember).toBe(1);
  });

  test("plain members move to the kernel's layout", () => {
    const { map, definition, contents = [] } = createdMap('struct_ops', 'algorithm');
    expect(map).toMatchObject({ valueSize: 56, flags: MapFlag.link });
    expect(definition.members.get('init')).toBe('start');
    expect(Buffer.from(contents).toString('latin1', 24, 31)).toBe('gentle\0');
    expect(contents[40]).toBe(2);
  });

  test.each([
    ['twice', 'struct-ops-program-reused', Errno.EINVAL],
    ['too_new', 'struct-ops-unknown-member', Errno.EOPNOTSUPP],
    ['forgotten', 'struct-ops-program-unused', Errno.EINVAL],
  ])('%s is refused', (program, code, errno) => {
    expect(refusal('struct_ops', program)).toMatchObject({ code, errno });
  });

  test("the kernel must register the type, and take the object's BTF", () => {
    expect(refusal('struct_ops', 'start', { registersStructOps: () => false }).errno).toBe(Errno.ENOTSUPP);
    expect(refusal('struct_ops', 'start', { capabilities: [] })).toMatchObject({
      code: 'btf-rejected',
      errno: Errno.EPERM,
    });
  });
});
