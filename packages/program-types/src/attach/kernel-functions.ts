import type { Kernel } from '@drybpf/uapi';
import {
  type Attachment,
  type AttachPointsModel,
  defineAttachPoints,
  type ModelledProgram,
  type Reporter,
} from '@drybpf/verifier';
import { ARCHITECTURES } from '../architectures.js';
import {
  rejectSleeping,
  requireAddress,
  requireFunction,
  type Target,
  trampolinePrototype,
} from './target.js';

type Built = (option: string) => boolean;

/** The functions that a trampoline itself calls, in the configurations where it does (`btf_id_deny`). */
const DENIED = new Map<string, (built: Built) => boolean>([
  ['migrate_disable', (built) => built('SMP')],
  ['migrate_enable', (built) => built('SMP')],
  ['rcu_read_unlock_strict', (built) => !built('PREEMPT_RCU') && !built('TINY_RCU')],
  ['preempt_count_add', (built) => built('DEBUG_PREEMPT') || built('TRACE_PREEMPT_TOGGLE')],
  ['preempt_count_sub', (built) => built('DEBUG_PREEMPT') || built('TRACE_PREEMPT_TOGGLE')],
  ['__rcu_read_lock', (built) => built('PREEMPT_RCU')],
  ['__rcu_read_unlock', (built) => built('PREEMPT_RCU')],
]);

const NORETURN = new Set([
  '__ia32_sys_exit',
  '__ia32_sys_exit_group',
  '__x64_sys_exit',
  '__x64_sys_exit_group',
  '__kunit_abort',
  'kunit_try_catch_throw',
  '__module_put_and_kthread_exit',
  'do_exit',
  'do_group_exit',
  'kthread_complete_and_exit',
  'kthread_exit',
  'make_task_dead',
]);

/** These allow error injection, but run where nothing may sleep. */
const ATOMIC_INJECTION_POINTS = ['__filemap_add_folio', 'should_fail_alloc_page', 'should_failslab'];

/** The functions marked `ALLOW_ERROR_INJECTION`, apart from system calls. */
export const errorInjectionPoints = defineAttachPoints({
  errorInjectable: [
    ...ATOMIC_INJECTION_POINTS,
    'page_pool_alloc_pages',
    'should_fail_bio',
    'btrfs_check_leaf',
    'btrfs_check_node',
    'btrfs_cow_block',
    'btrfs_search_slot',
    'btrfs_should_cancel_balance',
    'io_ctl_init',
    'open_ctree',
    'mtd_block_markbad',
    'mtd_erase',
    'mtd_read',
    'mtd_write',
    'guc_wait_ucode',
    'ssh_ptl_should_corrupt_rx_data',
    'ssh_ptl_should_corrupt_rx_syn',
    'ssh_ptl_should_corrupt_tx_data',
    'ssh_ptl_should_drop_ack_packet',
    'ssh_ptl_should_drop_dsq_packet',
    'ssh_ptl_should_drop_nak_packet',
    'ssh_ptl_should_fail_write',
    'ssh_rtl_should_drop_response',
  ],
});

function builtInto(kernel: Kernel): Built {
  return (option) => kernel.config(`CONFIG_${option}`) === 'y';
}

function allowsErrorInjection(name: string, program: ModelledProgram): boolean {
  const listed =
    ARCHITECTURES[program.kernel.arch].systemCalls.test(name) ||
    program.models('attach-points').some(({ errorInjectable }) => errorInjectable?.includes(name));
  return listed && builtInto(program.kernel)('FUNCTION_ERROR_INJECTION');
}

function modifiableEntry(
  name: string,
  program: ModelledProgram,
): NonNullable<AttachPointsModel['modifiable']>[string] | undefined {
  const points = program.kernel.behaviours.hasModifiableSets ? program.models('attach-points') : [];
  return points.findLast(({ modifiable }) => modifiable && Object.hasOwn(modifiable, name))?.modifiable?.[
    name
  ];
}

function maySleepIn(name: string, program: ModelledProgram): boolean {
  if (allowsErrorInjection(name, program) && !ATOMIC_INJECTION_POINTS.includes(name)) return true;
  return modifiableEntry(name, program)?.sleepable === true;
}

function mayModify(name: string, program: ModelledProgram): boolean {
  return (
    name.startsWith('security_') ||
    modifiableEntry(name, program) !== undefined ||
    allowsErrorInjection(name, program)
  );
}

/** Checks the target of an `fentry`, `fexit` or `fmod_ret` program in the kernel. */
export function attachToKernelFunction(
  target: Target,
  program: ModelledProgram,
  reporter: Reporter,
): Attachment {
  const { name } = target;
  const { attachType, kernel } = program;
  const { refusesUnsafeTargets } = kernel.behaviours;
  const checksResult = attachType !== 'trace_fentry' && refusesUnsafeTargets;
  const prototype = trampolinePrototype(requireFunction(target, reporter), checksResult, reporter);
  requireAddress(target, program, reporter);

  if (program.sleepable) {
    if (!maySleepIn(name, program)) rejectSleeping(target, reporter);
  } else if (attachType === 'modify_return' && !mayModify(name, program)) {
    reporter.reject('attach-target-not-modifiable', 'EINVAL', `${name}() is not modifiable`, {
      target: name,
    });
  }

  // Both lists are of ids in vmlinux, so a module's function of the same name is on neither.
  if (target.btf.base) return { name, prototype };
  if (DENIED.get(name)?.(builtInto(kernel)) && (refusesUnsafeTargets || !name.startsWith('__rcu_')))
    reporter.reject('attach-target-denied', 'EINVAL', '', { target: name });
  if (checksResult && NORETURN.has(name)) {
    const message = 'Attaching fexit/fmod_ret to __noreturn functions is rejected.';
    reporter.reject('attach-target-noreturn', 'EINVAL', message, { target: name });
  }
  return { name, prototype };
}
