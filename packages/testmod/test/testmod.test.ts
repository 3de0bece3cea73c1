import { EXIT_IF_NULL, kernel, RETURN_0, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { moduleTypes } from './module-types.js';

// The bundled kernel does not have the module, so this declares the parts of it that the tests use.
const types = moduleTypes(({ VOID, INT, U64, named, prototype, pointer, struct, func }) => {
  const it = pointer(struct('bpf_iter_testmod_seq', { value: U64, cnt: U64 }));
  func('bpf_iter_testmod_seq_new', INT, { it, value: U64, cnt: INT });
  func('bpf_iter_testmod_seq_next', pointer(U64), { it });
  func('bpf_iter_testmod_seq_destroy', VOID, { it });
  func('bpf_iter_testmod_seq_value', U64, { val: INT, it__iter: it });

  const ctx = pointer(struct('bpf_testmod_ctx', { usage: U64 }));
  func('bpf_testmod_ctx_create', ctx, { err: pointer(INT) });
  func('bpf_testmod_ctx_release', VOID, { ctx });
  func('bpf_kfunc_call_test_sleepable', VOID);

  const common = named('bpf_struct_ops_common_value', 'struct');
  const operations = (name, members) =>
    struct(`bpf_struct_ops_${name}`, { common, data: struct(name, members) });
  const plain = pointer(prototype(INT, {}));
  const withArgs = pointer(prototype(INT, { args: pointer(struct('st_ops_args', { a: U64 })) }));
  operations('bpf_testmod_ops', { test_1: plain, unsupported_ops: plain });
  operations('bpf_testmod_st_ops', { test_prologue: withArgs, test_epilogue: withArgs });
});

const loadedAs = (name) => ({ ...kernel, modules: [{ name, types }], hasSymbol: () => true });
const withModule = loadedAs('bpf_testmod');
const verify = (body, options = {}) =>
  verifyAssembly(`${body}\n${RETURN_0}`, { type: 'sched_cls', kernel: withModule, ...options });

describe('its kfuncs', () => {
  const CREATE = `*(u64 *)(r10 - 8) = 0 ${stackPointer('r1', -8)} call bpf_testmod_ctx_create ${EXIT_IF_NULL}`;

  test('acquire and release', () => {
    expect(verify(`${CREATE} r1 = r0\ncall bpf_testmod_ctx_release`)).toBeAccepted();
    expect(verify(CREATE)).toBeRejected('Unreleased reference');
  });

  test('keep to their program types', () => {
    const source = 'call bpf_kfunc_call_test_sleepable';
    expect(verify(source, { type: 'syscall', sleepable: true })).toBeAccepted();
    expect(verify(source, { type: 'xdp' })).toBeRejected('bpf_kfunc_call_test_sleepable is not allowed');
  });

  test('do not stand for namesakes in another module', () => {
    expect(verify(CREATE, { kernel: loadedAs('other') }).verdict).toBe('unsupported');
  });
});

describe('its iterator', () => {
  const IT = stackPointer('r1', -16);
  const VALUE = `r1 = 0 ${stackPointer('r2', -16)} call bpf_iter_testmod_seq_value`;
  const loop = (body) => `
    ${IT}
    r2 = 7
    r3 = 100
    call bpf_iter_testmod_seq_new
  turn:
    ${IT}
    call bpf_iter_testmod_seq_next
    if r0 == 0 goto over
    ${body}
    goto turn
  over:
    ${IT}
    call bpf_iter_testmod_seq_destroy
  `;

  test('needs flags only', () => {
    expect(verify(loop('r1 = *(u64 *)(r0 + 0)'))).toBeAccepted();
    expect(verify(loop('*(u64 *)(r10 - 8) = 0'))).toBeRejected(
      'expected an initialized iter_testmod_seq as arg #0',
    );
  });

  test('can be an __iter argument while it lives', () => {
    expect(verify(loop(VALUE))).toBeAccepted();
    expect(verify(loop('') + VALUE)).toBeRejected('expected an initialized iter_testmod_seq as arg #1');
  });
});

describe('its struct_ops types', () => {
  const implement = (attachTo, body = '') => verify(body, { type: 'struct_ops', attachTo });

  test('have a member that is unsupported', () => {
    expect(implement('bpf_testmod_ops.test_1')).toBeAccepted();
    expect(implement('bpf_testmod_ops.unsupported_ops')).toBeRejected(
      'attach to unsupported member unsupported_ops',
    );
  });

  test('differ in their helpers', () => {
    expect(implement('bpf_testmod_st_ops.test_prologue', 'call bpf_ktime_get_ns')).toBeAccepted();
    expect(implement('bpf_testmod_ops.test_1', 'call bpf_ktime_get_ns')).toBeRejected('cannot use helper');
  });

  test('let a program write its arguments, and no further', () => {
    const write = (off) =>
      implement('bpf_testmod_st_ops.test_prologue', `r1 = *(u64 *)(r1 + 0)\n*(u32 *)(r1 + ${off}) = 1`);
    expect(write(4)).toBeAccepted();
    expect(write(8)).toBeRejected({ errno: 'EACCES' });
  });

  test('take stack for an epilogue', () => {
    expect(implement('bpf_testmod_st_ops.test_prologue').log).toContain('stack depth 0');
    expect(implement('bpf_testmod_st_ops.test_epilogue').log).toContain('stack depth 8');
  });
});
