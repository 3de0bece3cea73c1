// One model for each register_bpf_struct_ops(). `rules` stands for the type's bpf_verifier_ops.
import { defineStructOps, type Register, type Reporter, type StructOpsModel } from '@drybpf/verifier';

/** `sizeof(struct st_ops_args)` */
const ARGS_SIZE = 8;
/** The members that the module gives an epilogue, for which the kernel saves the context on the stack. */
const WITH_EPILOGUE = new Set<string | undefined>(['test_epilogue', 'test_pro_epilogue']);

/** The module looks at the offset alone, not at the struct, and refuses without a word. */
function writeArgs(_object: Register, off: number, size: number, reporter: Reporter): void {
  if (off < 0 || off + size > ARGS_SIZE) {
    reporter.reject('object-field-not-writable', 'EACCES', '', { off, size, limit: ARGS_SIZE });
  }
}

/** These types got helpers when the module came to test a tail call beside a `__ref` argument. */
const plainRules: StructOpsModel['rules'] = (_defaults, { kernel }) => ({
  helpers: kernel.behaviours.passesReferencesToStructOps ? 'base' : 'none',
});

export const structOpsTypes = [
  defineStructOps({
    module: 'bpf_testmod',
    name: 'bpf_testmod_ops',
    // It has no CFI stub. The stub of `test_maybe_null` has a `__nullable` parameter, which BTF shows.
    unsupportedMembers: ['unsupported_ops'],
    rules: plainRules,
  }),
  defineStructOps({
    module: 'bpf_testmod',
    name: 'bpf_testmod_ops2',
    rules: plainRules,
  }),
  defineStructOps({
    module: 'bpf_testmod',
    name: 'bpf_testmod_st_ops',
    rules: (_defaults, { attachment }) => ({
      helpers: 'base',
      writeObject: writeArgs,
      epilogueStack: WITH_EPILOGUE.has(attachment.name) ? 8 : 0,
    }),
  }),
];
