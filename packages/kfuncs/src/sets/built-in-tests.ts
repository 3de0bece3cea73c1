// The selftests' kfuncs, for a kernel that has them built in (net/bpf/test_run.c).
import { kindName } from '@drybpf/btf';
import {
  type Call,
  defineKfuncs,
  type KfuncArgument,
  type KfuncParameter,
  objectPointer,
  RegType,
} from '@drybpf/verifier';
import { isKptr } from '../kptrs/match.js';
import { offsetOf } from '../types.js';

/** The address of a referenced kptr in a map, from which the kfunc takes a reference of its own. */
const kptrAddress: KfuncArgument = {
  check(call: Call, register: number, { btf, pointee }: KfuncParameter): void {
    const refuse = (code: string, message: string): never =>
      call.reject(code, 'EINVAL', message, { register });
    const pointer = call.register(register);
    if (pointer.type !== RegType.mapValue) refuse('argument-type', 'arg#0 expected pointer to map value');
    if (!pointer.value.isConstant) refuse('argument-not-constant', 'arg#0 must have constant offset');
    const off = offsetOf(pointer);
    const field =
      call
        .fieldsOf(pointer)
        .filter(isKptr)
        .find(({ kind, offset }) => kind === 'kptr' && offset === off) ??
      refuse('argument-type', `arg#0 no referenced kptr at map value offset=${off}`);
    const { id, kind, name } = pointee.kind === 'ptr' ? btf.skipModifiers(pointee.type) : pointee;
    if (!call.pointsTo(objectPointer({ btf, id }), field.pointee, true))
      refuse(
        'argument-struct',
        `kernel function ${call.name} args#0 expected pointer to ${kindName(kind)} ${name}`,
      );
  },
};

export const builtInTestSet = defineKfuncs({
  programTypes: ['sched_cls', 'tracing', 'syscall'],
  filter: ({ kernel }) => !kernel.behaviours.hasTestKfuncsInModule,
  kfuncs: {
    bpf_kfunc_call_test1: {},
    bpf_kfunc_call_test2: {},
    bpf_kfunc_call_test3: {},
    bpf_kfunc_call_test_acquire: { acquire: true, returnsNull: true },
    bpf_kfunc_call_memb_acquire: { acquire: true, returnsNull: true },
    bpf_kfunc_call_memb1_release: { release: true },
    bpf_kfunc_call_test_get_rdwr_mem: { returnsNull: true },
    bpf_kfunc_call_test_get_rdonly_mem: { returnsNull: true },
    bpf_kfunc_call_test_acq_rdonly_mem: { acquire: true, returnsNull: true },
    bpf_kfunc_call_int_mem_release: { release: true },
    bpf_kfunc_call_test_kptr_get: { acquire: true, returnsNull: true, arguments: { 0: kptrAddress } },
    bpf_kfunc_call_test_pass_ctx: {},
    bpf_kfunc_call_test_pass1: {},
    bpf_kfunc_call_test_pass2: {},
    bpf_kfunc_call_test_fail1: {},
    bpf_kfunc_call_test_fail2: {},
    bpf_kfunc_call_test_fail3: {},
    bpf_kfunc_call_test_mem_len_pass1: {},
    bpf_kfunc_call_test_mem_len_fail1: {},
    bpf_kfunc_call_test_mem_len_fail2: {},
    bpf_kfunc_call_test_ref: { trustedArgs: true },
    bpf_kfunc_call_test_destructive: { destructive: true },
  },
});
