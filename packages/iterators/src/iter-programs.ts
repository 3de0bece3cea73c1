import type { ErrnoName } from '@drybpf/uapi';
import {
  type Attachment,
  type ContextType,
  functionContext,
  type Model,
  type Operands,
  type Program,
  type ProgramRules,
  type ProgramTypeModel,
  prototypeProblem,
  type Refusal,
  RegType,
  type Reporter,
  TypeFlag,
} from '@drybpf/verifier';

const OBJECT = RegType.object | TypeFlag.nullable;
const TRUSTED = OBJECT | TypeFlag.trusted;
const VALUE = RegType.buffer | TypeFlag.nullable;
const KEY = VALUE | TypeFlag.readOnly;

/**
 * Each target's function, and the register types of its arguments by index; `meta` is the first. What is
 * iterated over may be NULL, because the program runs once more after the last element.
 */
const TARGETS = new Map<string | undefined, Readonly<Partial<Record<number, number>>>>([
  ['bpf_iter_bpf_link', { 1: OBJECT }],
  ['bpf_iter_bpf_map', { 1: TRUSTED }],
  ['bpf_iter_bpf_map_elem', { 2: KEY, 3: VALUE }],
  ['bpf_iter_bpf_prog', { 1: OBJECT }],
  ['bpf_iter_bpf_sk_storage_map', { 2: OBJECT, 3: VALUE }],
  ['bpf_iter_cgroup', { 1: TRUSTED }],
  ['bpf_iter_ipv6_route', { 1: OBJECT }],
  ['bpf_iter_ksym', { 1: OBJECT }],
  ['bpf_iter_netlink', { 1: OBJECT }],
  ['bpf_iter_sockmap', { 2: KEY, 3: OBJECT }],
  ['bpf_iter_task', { 1: TRUSTED }],
  ['bpf_iter_task_file', { 1: OBJECT, 3: OBJECT }],
  ['bpf_iter_task_vma', { 1: OBJECT, 2: OBJECT }],
  ['bpf_iter_tcp', { 1: TRUSTED }],
  ['bpf_iter_udp', { 1: TRUSTED }],
  ['bpf_iter_unix', { 1: OBJECT }],
]);

const contextType: ContextType = {
  structs: [],
  checkTagged({ kind, name }) {
    if (name === '') return "type doesn't have a name";
    return kind === 'struct' && name.startsWith('bpf_iter__') ? undefined : 'should be void pointer';
  },
};

function admit(program: Program): Refusal | undefined {
  const refuse = (code: string, errno: ErrnoName, operands: Operands): Refusal => ({
    code,
    errno,
    message: '',
    operands: { programType: 'tracing', ...operands },
  });
  const capability = (['bpf', 'perfmon'] as const).find((needed) => !program.capable(needed));
  if (capability) return refuse('missing-capability', 'EPERM', { capability });
  const option = 'CONFIG_BPF_EVENTS';
  return program.kernel.config(option) === 'y'
    ? undefined
    : refuse('program-type-not-built', 'EINVAL', { option });
}

/** Any of them loads as sleepable: the kernel asks whether the target can sleep only when it is attached. */
function attach({ request }: Program, reporter: Reporter): Attachment {
  if (!request.attachTarget?.id) {
    reporter.reject('attach-target-missing', 'EINVAL', 'Tracing programs must provide btf_id');
  }
  const { btf, id } = request.attachTarget;
  if (!btf.has(id))
    reporter.reject('attach-target-invalid', 'EINVAL', `attach_btf_id ${id} is invalid`, { id });
  const func = btf.type(id);
  const { name } = func;
  const operands = { id, target: name };
  if (func.kind !== 'func') {
    reporter.reject(
      'attach-target-not-function',
      'EINVAL',
      `attach_btf_id ${id} is not a function`,
      operands,
    );
  }
  const problem = prototypeProblem(btf, func.type, name);
  if (problem !== undefined) reporter.reject('attach-prototype-unsupported', 'EINVAL', problem, operands);

  if (!request.attachProgram) {
    if (TARGETS.has(name)) return { name, prototype: { btf, id: func.type } };
    // A target's context struct is named after it, which tells a newer kernel's targets from other functions.
    const context = name.replace(/^bpf_iter_/, 'bpf_iter__');
    if (context !== name && btf.find(context, 'struct')) reporter.unsupported(`iterator target ${name}`);
  }
  return reporter.reject('attach-target-not-iterator', 'EINVAL', '', operands);
}

function rules({ attachment: { name = '', prototype }, kernel }: Program): ProgramRules {
  const types = TARGETS.get(name);
  return {
    context: functionContext({
      name,
      prototype,
      trusted: true,
      takesPointersAsDeclared: !kernel.behaviours.checksPointerArguments,
      argument: (index) => ({ type: types?.[index] }),
    }),
    contextIsMemory: true,
    // 1 asks for the same element again.
    returns: { min: 0, max: 1 },
  };
}

const iterProgram: ProgramTypeModel = {
  kind: 'program-type',
  type: 'tracing',
  attachType: 'trace_iter',
  contextType,
  admit,
  attach,
  rules,
};

/** `SEC("iter/…")` programs. */
export const iterProgramModels: readonly Model[] = [iterProgram];
