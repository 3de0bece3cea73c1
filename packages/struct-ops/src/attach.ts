import type { ErrnoName } from '@drybpf/uapi';
import type { AttachCheck, Attachment, ModelledProgram, StructOpsModel } from '@drybpf/verifier';
import { ownedParameters } from './parameters.js';

export function modelOf(name: string | undefined, program: ModelledProgram): StructOpsModel | undefined {
  return program.models('struct-ops').findLast((model) => model.name === name);
}

/** Finds the member that a program implements (`check_struct_ops_btf_id`). */
export function attachToMember(program: ModelledProgram, reporter: AttachCheck): Attachment {
  const { attachTarget, structOpsMember: index = 0, license } = program.request;
  if (program.sleepable && !program.kernel.behaviours.hasSleepableStructOps) {
    const message = 'Only fentry/fexit/fmod_ret, lsm, and kprobe/uprobe programs can be sleepable';
    reporter.reject('program-type-not-sleepable', 'EINVAL', message, {
      programType: 'struct_ops',
      attachType: 'none',
    });
  }
  if (!program.gpl) {
    const message = 'struct ops programs must have a GPL compatible license';
    reporter.reject('program-type-needs-gpl', 'EINVAL', message, { license });
  }
  if (!attachTarget?.id) reporter.reject('attach-target-missing', 'ENOTSUPP', '');

  const { btf, id } = attachTarget;
  const struct = btf.has(id) ? btf.type(id) : undefined;
  // Registering a type defines the struct of its maps' values.
  if (struct?.kind !== 'struct' || !btf.find(`bpf_struct_ops_${struct.name}`, 'struct')) {
    const message = `attach_btf_id ${id} is not a supported struct`;
    reporter.reject('struct-ops-not-registered', 'ENOTSUPP', message, { id, struct: struct?.name ?? '' });
  }
  const model = modelOf(struct.name, program) ?? reporter.unsupported(`struct_ops type ${struct.name}`);

  if (!Object.hasOwn(struct.members, index)) {
    const message = `attach to invalid member idx ${index} of struct ${struct.name}`;
    const operands = { struct: struct.name, index, limit: struct.members.length };
    reporter.reject('struct-ops-member-missing', 'EINVAL', message, operands);
  }
  const { name, type } = struct.members[index];
  const operands = { struct: struct.name, member: name };
  const pointer = btf.skipModifiers(type);
  const prototype = pointer.kind === 'ptr' ? btf.skipModifiers(pointer.type) : undefined;
  if (prototype?.kind !== 'func_proto') {
    const message = `attach to invalid member ${name}(@idx ${index}) of struct ${struct.name}`;
    reporter.reject('struct-ops-member-not-function', 'EINVAL', message, operands);
  }

  const refuse = (code: string, errno: ErrnoName): never =>
    reporter.reject(code, errno, `attach to unsupported member ${name} of struct ${struct.name}`, operands);
  if (model.unsupportedMembers?.includes(name)) refuse('struct-ops-member-unsupported', 'ENOTSUPP');
  const errno = model.checkMember?.(name, program);
  if (errno) refuse('struct-ops-member-refused', errno);
  // The next program would take the arguments for its own, whether or not they were released.
  if (reporter.hasTailCall && ownedParameters(btf, model, name, program).length > 0) {
    const message = 'program with __ref argument cannot tail call';
    reporter.reject('tail-call-with-owned-argument', 'EINVAL', message, operands);
  }
  return { name, prototype: { btf, id: prototype.id }, structOps: struct.name };
}
