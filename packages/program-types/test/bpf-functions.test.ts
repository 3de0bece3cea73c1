import { verifyAssembly, verifyFixture } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { load, returning, typeAt } from './programs.js';

const fixture = new URL('fixtures/dispatcher.bpf.o', import.meta.url);
const attachProgram = verifyFixture(fixture, 'dispatch').request;

describe('tracing a BPF function', () => {
  const trace = (attachTo, more) => ({ type: 'tracing', attachProgram, attachTo, ...more });
  const verify = (options) => verifyAssembly(returning(0), options);

  test("its context is the kernel's struct", () => {
    const { log } = verifyAssembly(load(0, 64) + returning(0), trace('classify', { log: 2 }));
    expect(log).toContain('R1_w=ptr_xdp_buff()');
    expect(typeAt(8, 64, trace('classify'))).toBe('scalar');
    expect(typeAt(16, 64, trace('classify'))).toBe('refused');
  });

  test('one whose prototype is unreliable has five numbers', () => {
    expect(typeAt(32, 64, trace('pick'))).toBe('scalar');
    expect(typeAt(40, 64, trace('pick'))).toBe('refused');
    expect(typeAt(40, 64, trace('pick', { attachType: 'trace_fexit' }))).toBe('scalar');
  });

  test.each([
    ['trace', {}, "Subprog trace doesn't exist"],
    ['classify', { sleepable: true }, 'classify is not sleepable'],
    ['classify', { attachType: 'modify_return' }, "can't modify return codes of BPF programs"],
    ['classify', { attachType: 'trace_raw_tp' }, 'Only FENTRY/FEXIT progs are attachable'],
  ])('%s with %j is refused', (name, more, message) => {
    expect(verify(trace(name, more))).toBeRejected(message);
  });

  test('a tracing program may be traced, but not its tracer', () => {
    const first = verify({ type: 'tracing', attachTo: 'vfs_read' });
    const second = verify(trace('main', { attachProgram: first.request }));
    expect(second).toBeAccepted();
    expect(verify(trace('main', { attachProgram: second.request }))).toBeRejected('Cannot nest');
  });
});

describe('replacing a BPF function', () => {
  const structs = { xdp_md: { data: 'u32' }, other: { data: 'u32' } };
  const replace = (attachTo, main, source = returning(0), more = {}) =>
    verifyAssembly(source, { type: 'ext', attachProgram, attachTo, structs, functions: { main }, ...more });
  const adjustHead = 'r2 = 4\ncall bpf_xdp_adjust_head\nexit';

  test("the extension follows the rules of its target's type", () => {
    expect(replace('classify', ['xdp_md *', 'int'], `${load(12)}r0 = r2\nexit`)).toBeAccepted();
    expect(replace('classify', ['xdp_md *', 'int'], load(20) + returning(0))).toBeRejected('bpf_context');
  });

  test('it may move the packet only if the original does', () => {
    expect(replace('strip', ['xdp_md *'], adjustHead)).toBeAccepted();
    expect(replace('classify', ['xdp_md *', 'int'], adjustHead)).toBeRejected('changes packet data');
  });

  test.each([
    ['pick', ['u32 *'], 'Cannot replace static functions'],
    ['queue_of', ['xdp_md *'], 'queue_of() is not a global function'],
    ['classify', ['xdp_md *'], 'main() has 1 args while classify() has 2 args'],
    ['classify', ['xdp_md *', 'u64'], 'arg1 in main() has size 8 while classify() has 4'],
    ['strip', ['int'], 'arg0 in main() is INT while strip() has PTR'],
    ['strip', ['u32 *'], 'arg0 in main() is not a pointer to context'],
    ['strip', ['other *'], "arg0 main(struct other *) doesn't match strip(struct xdp_md *)"],
  ])('%s cannot be replaced by a function of %j', (name, parameters, message) => {
    expect(replace(name, parameters)).toBeRejected(message);
  });

  test('after a dead function is removed, the next ones are judged by their predecessors', () => {
    const more = { attachProgram: verifyFixture(fixture, 'trace_first').request };
    expect(replace('classify', ['xdp_md *', 'int'], undefined, more)).toBeRejected('Cannot replace static');
  });

  test.each([
    ['lsm', 'lsm_mac', returning(1), 'success'],
    ['lsm', 'lsm_mac', 'call bpf_get_retval\nexit', 'failure'],
    ['lsm', 'lsm_cgroup', `call bpf_get_retval\n${returning(1)}`, 'success'],
    ['lsm', 'lsm_cgroup', returning(-1), 'failure'],
    ['tracing', 'trace_raw_tp', `call bpf_get_current_task_btf\n${returning(-1)}`, 'success'],
    ['tracing', 'modify_return', returning(1), 'success'],
    ['tracing', 'trace_iter', returning(0), 'failure'],
  ])('in a %s program attached as %s, %j is a %s', (type, attachType, source, verdict) => {
    const attachTo = {
      trace_raw_tp: 'sched_switch',
      trace_iter: 'task',
      modify_return: 'security_file_open',
    };
    const host = verifyAssembly('r1 = 1\ncall step\nr0 = 0\nexit\nstep:\nr0 = 0\nexit', {
      type,
      attachType,
      attachTo: attachTo[attachType] ?? 'socket_bind',
      functions: { step: ['int'] },
    });
    expect(host).toBeAccepted();
    expect(replace('step', ['int'], source, { attachProgram: host.request }).verdict).toBe(verdict);
  });

  test('it needs BTF', () => {
    expect(replace('strip', [], undefined, { btf: false })).toBeRejected('Program extension requires BTF');
  });

  test('neither the kernel nor an extension can be extended', () => {
    const extension = replace('strip', ['xdp_md *']).request;
    expect(replace('main', ['xdp_md *'], undefined, { attachProgram: extension })).toBeRejected(
      'recursively',
    );
    expect(replace('vfs_read', [], undefined, { attachProgram: undefined })).toBeRejected('kernel functions');
  });
});
