import { defineStructOps, type Register, type Reporter, TypeFlag } from '@drybpf/verifier';
import { TRUSTED_OBJECT } from './parameters.js';
import { extentOf } from './writable-fields.js';

const SLEEPABLE: readonly string[] = [
  'init_task',
  'cgroup_init',
  'cgroup_exit',
  'cgroup_prep_move',
  'cpu_online',
  'cpu_offline',
  'init',
  'exit',
];

/** The second argument of these is a task or NULL. */
const WITH_OPTIONAL_TASK: readonly (string | undefined)[] = ['dispatch', 'yield'];
const OPTIONAL_TASK_OFFSET = 8;

const TASK = 'task_struct';
const WRITABLE: readonly string[] = ['scx.slice', 'scx.dsq_vtime', 'scx.disallow'];

/** The kernel refuses without a word. */
function writeObject(object: Register, off: number, size: number, reporter: Reporter): void {
  const { btf, id } = object.pointee;
  const operands = { struct: btf.type(id).name, off, size };
  if (operands.struct !== TASK) reporter.reject('object-not-writable', 'EACCES', '', operands);
  const holdsWrite = (field: string): boolean => {
    const extent = extentOf(btf, TASK, field);
    return extent !== undefined && extent[0] <= off && off + size <= extent[1];
  };
  if (!WRITABLE.some(holdsWrite))
    reporter.reject('object-field-not-writable', 'EACCES', '', {
      ...operands,
      expected: WRITABLE.join(', '),
    });
}

// kernel/sched/ext.c
export const schedExtOps = defineStructOps({
  name: 'sched_ext_ops',
  checkMember: (member, { sleepable }) => (sleepable && !SLEEPABLE.includes(member) ? 'EINVAL' : undefined),
  rules: (defaults, { attachment, kernel: { vmlinux: btf } }) => ({
    context(access, reporter) {
      if (
        access.write ||
        access.off !== OPTIONAL_TASK_OFFSET ||
        !WITH_OPTIONAL_TASK.includes(attachment.name)
      )
        return defaults.context(access, reporter);
      const { id } =
        btf.find(TASK, 'struct') ?? reporter.unsupported(`struct ${TASK}, which the kernel lacks`);
      return { type: TRUSTED_OBJECT | TypeFlag.nullable, pointee: { btf, id } };
    },
    helpers: 'sched_ext_ops',
    writeObject,
  }),
});
