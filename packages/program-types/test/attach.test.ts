import { verifyAssembly } from '@drybpf/test-kit';
import { defineAttachPoints } from '@drybpf/verifier';
import { describe, expect, test } from 'vitest';
import { kernelWith, load, returning, store, typeAt } from './programs.js';

const tracing = (attachType) => (attachTo, more) => ({ type: 'tracing', attachType, attachTo, ...more });
const fentry = tracing('trace_fentry');
const fexit = tracing('trace_fexit');
const modifyReturn = tracing('modify_return');
const tracepoint = tracing('trace_raw_tp');
const lsm = (attachTo, more) => ({ type: 'lsm', attachTo, ...more });
const sleepable = { sleepable: true };

const verify = (options) => verifyAssembly(returning(0), options);

test.each([
  [fentry('do_exit')],
  [fentry('bpf_fentry_test1', sleepable)],
  [modifyReturn('security_file_open')],
  [modifyReturn('update_socket_protocol')],
  [lsm('file_open', sleepable)],
])('%j attaches', (options) => {
  expect(verify(options)).toBeAccepted();
});

test.each([
  [fentry(undefined), 'attach-target-missing', 'Tracing programs must provide btf_id'],
  [fentry('migrate_disable'), 'attach-target-denied', ''],
  [fexit('do_exit'), 'attach-target-noreturn', 'to __noreturn functions is rejected'],
  [fentry('_printk'), 'attach-prototype-unsupported', '_printk with variable args is unsupported'],
  [fentry('bpf_trace_run12'), 'attach-prototype-unsupported', 'has 13 arguments. Too many.'],
  [fentry('__pte'), 'attach-prototype-unsupported', 'return type STRUCT is unsupported'],
  [fentry('do_pages_move'), 'attach-prototype-unsupported', 'arg1 type STRUCT is unsupported'],
  [fentry('vfs_read', sleepable), 'attach-target-not-sleepable', 'vfs_read is not sleepable'],
  [modifyReturn('vfs_read'), 'attach-target-not-modifiable', 'vfs_read() is not modifiable'],
  [tracepoint('sys_enter', sleepable), 'program-type-not-sleepable', 'can be sleepable'],
  [tracing('xdp')('vfs_read'), 'attach-type-not-allowed', ''],
  [lsm('task_kill', sleepable), 'attach-target-not-sleepable', 'bpf_lsm_task_kill is not sleepable'],
  [lsm('socket_bind', { ...sleepable, attachType: 'lsm_cgroup' }), 'program-type-not-sleepable', ''],
  [lsm('file_open', { license: 'MIT' }), 'program-type-needs-gpl', 'must have a GPL compatible license'],
  [lsm('getprocattr'), 'lsm-hook-disabled', 'points to disabled hook bpf_lsm_getprocattr'],
  [lsm('verify_prog'), 'attach-target-not-lsm-hook', 'points to wrong type name bpf_lsm_verify_prog'],
])('%j is refused as %s', (options, code, message) => {
  expect(verify(options)).toBeRejected({ code, message, errno: 'EINVAL' });
});

test('a function needs an address', () => {
  const kernel = kernelWith({ hasSymbol: () => false });
  expect(verify(fentry('vfs_read', { kernel }))).toBeRejected({
    message: 'cannot be found',
    errno: 'ENOENT',
  });
});

describe('error injection', () => {
  const kernel = kernelWith({ config: { CONFIG_FUNCTION_ERROR_INJECTION: 'y' } });

  test('opens system calls to sleeping and changing, if the kernel has it', () => {
    expect(verify(fentry('__x64_sys_openat', sleepable))).toBeRejected('is not sleepable');
    expect(verify(fentry('__x64_sys_openat', { ...sleepable, kernel }))).toBeAccepted();
    expect(verify(modifyReturn('__x64_sys_openat', { kernel }))).toBeAccepted();
  });

  test('does not let a program sleep in the page cache', () => {
    expect(verify(modifyReturn('__filemap_add_folio', { kernel }))).toBeAccepted();
    expect(verify(fentry('__filemap_add_folio', { ...sleepable, kernel }))).toBeRejected('is not sleepable');
  });

  test('takes more functions from models', () => {
    const models = [defineAttachPoints({ errorInjectable: ['vfs_read'] })];
    expect(verify(modifyReturn('vfs_read', { kernel, models }))).toBeAccepted();
  });
});

describe('arguments', () => {
  test.each([
    ['a struct of a function is not trusted', fentry('vfs_read'), 0, 'ptr_'],
    ['a pointer to characters is a number', fentry('vfs_read'), 1, 'scalar'],
    ['fentry has no result', fentry('vfs_read'), 4, 'refused'],
    ['fexit has one', fexit('vfs_read'), 4, 'scalar'],
    ['fexit has nothing after it', fexit('vfs_read'), 5, 'refused'],
    ['a result may be a struct', fexit('fget'), 1, 'ptr_'],
    ['fmod_ret sees the result so far', modifyReturn('security_file_open'), 1, 'scalar'],
    ["a tracepoint's struct is trusted", tracepoint('sched_switch'), 1, 'trusted_ptr_'],
    ['some are known to be NULL at times', tracepoint('sched_pi_setprio'), 1, 'trusted_ptr_or_null_'],
    ['some may be an error', tracepoint('signal_generate'), 1, 'scalar'],
    ["any of a module's may be NULL", tracepoint('ext4_free_inode'), 0, 'trusted_ptr_or_null_'],
    ["a hook's struct is trusted", lsm('file_open'), 0, 'trusted_ptr_'],
    ['unless it is being freed', lsm('task_free'), 0, 'ptr_'],
  ])('%s', (_, options, index, expected) => {
    expect(typeAt(8 * index, 64, options)).toBe(expected);
  });

  test.each([
    [load(0, 32), fentry('vfs_read'), "func 'vfs_read' size 4 must be 8"],
    [load(20, 32), fentry('vfs_read'), "func 'vfs_read' offset 20 is not multiple of 8"],
    [load(32, 64), fentry('vfs_read'), "func 'vfs_read' doesn't have 5-th argument"],
    [load(8, 64), fentry('kernel_execve'), "func 'kernel_execve' arg1 type PTR is not a struct"],
    [load(16, 64), fentry('kill_pid_usb_asyncio'), 'arg2 type UNION is unsupported'],
    [store(16, 64), fentry('vfs_read'), 'invalid bpf_context access off=16 size=8'],
  ])('%j in %j is refused', (access, options, message) => {
    expect(verifyAssembly(access + returning(0), options)).toBeRejected(message);
  });

  test("the result of a hook's earlier programs is in the hook's range", () => {
    expect(verifyAssembly('r0 = *(u64 *)(r1 + 8)\nexit', lsm('file_open'))).toBeAccepted();
    expect(verifyAssembly('r0 = *(u64 *)(r1 + 8)\nexit', lsm('file_permission'))).toBeRejected('[-4095, 0]');
  });

  test('a program on a hook without a result need not set r0', () => {
    expect(verifyAssembly('exit', lsm('task_free'))).toBeAccepted();
    expect(verifyAssembly('exit', lsm('file_open'))).toBeRejected('R0 !read_ok');
  });
});
