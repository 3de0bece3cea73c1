import { ATTACH_TYPES, type AttachType, type ErrnoName, type TypeRef } from '@drybpf/uapi';
import {
  type ArgumentFacts,
  type ContextType,
  type FunctionContext,
  functionContext,
  type ModelledProgram,
  type Operands,
  type Program,
  type ProgramRules,
  type ProgramTypeModel,
  prototypeAt,
  type Refusal,
  TypeFlag,
} from '@drybpf/verifier';
import { attachToMember, modelOf } from './attach.js';
import { nullableParameters, ownedParameters, TRUSTED_OBJECT } from './parameters.js';

const MAY_BE_NULL: ArgumentFacts = { type: TRUSTED_OBJECT | TypeFlag.nullable };

/** The member's index travels in the field for the attach type, and the context check reads it as one. */
const RESULT_SLOTS: Readonly<Partial<Record<AttachType, FunctionContext['result']>>> = {
  trace_fexit: 'observed',
  lsm_mac: 'observed',
  lsm_cgroup: 'observed',
  modify_return: 'replaceable',
};

const contextType: ContextType = {
  structs: [],
  checkTagged(pointee) {
    if (pointee.name === '') return "type doesn't have a name";
    return pointee.kind === 'int' && pointee.size === 8 ? undefined : 'should be void pointer';
  },
};

function admit(program: Program): Refusal | undefined {
  const refuse = (code: string, errno: ErrnoName, operands: Operands): Refusal => ({
    code,
    errno,
    message: '',
    operands: { programType: 'struct_ops', ...operands },
  });
  const capability = (['bpf', 'perfmon'] as const).find((needed) => !program.capable(needed));
  if (capability) return refuse('missing-capability', 'EPERM', { capability });
  if (program.request.attachProgram)
    return refuse('attach-target-not-allowed', 'EINVAL', { target: 'program' });
  const option = 'CONFIG_BPF_JIT';
  return program.kernel.config(option) === 'y'
    ? undefined
    : refuse('program-type-not-built', 'EINVAL', { option });
}

function returnsOf({ btf, id }: TypeRef, { kernel }: Program): ProgramRules['returns'] {
  const { returnType } = prototypeAt(btf, id);
  if (returnType === 0) return 'nothing';
  const type = btf.skipModifiers(returnType);
  if (type.kind !== 'ptr' || !kernel.behaviours.passesReferencesToStructOps) return 'anything';
  return { min: 0, max: 0, orReference: { btf, id: btf.skipModifiers(type.type).id } };
}

function rules(program: ModelledProgram): ProgramRules {
  const { name = '', prototype, structOps } = program.attachment;
  const model = modelOf(structOps, program);
  if (!model || !prototype) throw new TypeError('the struct_ops program is not attached');

  const nullable = nullableParameters(prototype.btf, model, name);
  const owned = ownedParameters(prototype.btf, model, name, program);
  const asAttachType = ATTACH_TYPES.at(program.request.structOpsMember ?? 0);
  const unreviewed = { nullable: asAttachType === 'trace_raw_tp' && prototype.btf.base !== undefined };
  const defaults: ProgramRules = {
    context: functionContext({
      name,
      prototype,
      trusted: true,
      takesPointersAsDeclared: !program.kernel.behaviours.checksPointerArguments,
      result: asAttachType && RESULT_SLOTS[asAttachType],
      argument: (index) => {
        if (nullable.includes(index)) return MAY_BE_NULL;
        return owned.includes(index) ? { type: TRUSTED_OBJECT, owned: owned.indexOf(index) } : unreviewed;
      },
    }),
    contextIsMemory: true,
    ownedArguments: owned.length,
    returns: returnsOf(prototype, program),
    helpers: 'none',
  };
  return { ...defaults, ...model.rules?.(defaults, program) };
}

/** It knows no struct_ops type itself: each comes from a `StructOpsModel`. */
export const structOpsProgramType: ProgramTypeModel = {
  kind: 'program-type',
  type: 'struct_ops',
  contextType,
  admit,
  attach: attachToMember,
  rules,
};
