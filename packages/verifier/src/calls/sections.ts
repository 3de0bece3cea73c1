// Critical sections: spin locks, RCU read sections, and disabled preemption or interrupts.
import type { KfuncModel } from '../contracts/models.js';
import type { Env } from '../environment/env.js';
import { TypeFlag } from '../state/register-type.js';
import { objectSlot } from '../state/slot.js';
import type { Sections } from '../state/state.js';

export function isInLockedCallback({ state, code }: Env): boolean {
  return state.frames.some(
    ({ activation }) =>
      activation.role === 'callback' && code.traitsOf(activation.callSite)?.callback?.underLock,
  );
}

const OPENERS = {
  lock: 'bpf_spin_lock',
  rcu: 'bpf_rcu_read_lock',
  preemption: 'bpf_preempt_disable',
  interrupts: 'bpf_local_irq_save',
} as const;

/** Rejects `what`, which leaves the program, inside any of these sections. */
export function checkOutside(env: Env, what: string, ...sections: readonly (keyof typeof OPENERS)[]): void {
  const section = sections.find((name) => env.state.sections[name]);
  if (!section) return;
  const message = `${what} cannot be used inside ${OPENERS[section]}-ed region`;
  env.reject('exit-in-critical-section', 'EINVAL', message, { section, what });
}

/** The sections in which nothing may sleep, as the log names them. */
export const SLEEPLESS_REGIONS = {
  rcu: 'rcu_read_lock',
  preemption: 'non-preemptible',
  interrupts: 'IRQ-disabled',
} as const;

export function sleeplessSection({ state }: Env): keyof typeof SLEEPLESS_REGIONS | undefined {
  return (['rcu', 'preemption', 'interrupts'] as const).find((name) => state.sections[name]);
}

/** At the program's end. */
export function checkAllClosed(env: Env): void {
  const { lock, rcu, preemption } = env.state.sections;
  const refuse = (section: string, message: string): never =>
    env.reject('missing-unlock', 'EINVAL', message, { section });
  if (lock) refuse('lock', 'bpf_spin_unlock is missing');
  if (rcu) refuse('rcu', 'bpf_rcu_read_unlock is missing');
  if (preemption)
    refuse('preemption', `${preemption} bpf_preempt_enable${preemption === 1 ? ' is' : '(s) are'} missing`);
}

function change(env: Env, changes: Partial<Sections>): void {
  env.state.sections = { ...env.state.sections, ...changes };
}

function leaveRcu(env: Env): void {
  const { rcu, nullable, untrusted } = TypeFlag;
  env.state.updateRegisters((register) =>
    register.type & rcu ? register.withType((register.type & ~(rcu | nullable)) | untrusted) : register,
  );
  for (const frame of env.state.frames) {
    frame.stack.forEach(({ object }, index) => {
      if (object?.afterRcu) frame.setSlot(index, objectSlot(object.afterRcu()));
    });
  }
  change(env, { rcu: false });
}

function passRcu(env: Env, callee: string, { section, sleepable }: KfuncModel): void {
  if (!env.state.sections.rcu) {
    if (section === 'rcu-unlock')
      env.reject('unmatched-unlock', 'EINVAL', `unmatched rcu read unlock (kernel function ${callee})`, {
        callee,
      });
    if (section === 'rcu-lock') change(env, { rcu: true });
    return;
  }
  if ((section === 'rcu-lock' || section === 'rcu-unlock') && isInLockedCallback(env))
    env.reject(
      'lock-in-callback',
      'EACCES',
      'Calling bpf_rcu_read_{lock,unlock} in unnecessary rbtree callback',
      { callee },
    );
  if (section === 'rcu-lock')
    env.reject('nested-rcu-lock', 'EINVAL', `nested rcu read lock (kernel function ${callee})`, { callee });
  if (section === 'rcu-unlock') leaveRcu(env);
  else if (sleepable)
    env.reject(
      'sleep-in-critical-section',
      'EACCES',
      `kernel func ${callee} is sleepable within rcu_read_lock region`,
      { callee, section: 'rcu' },
    );
}

function passPreemption(env: Env, callee: string, { section, sleepable }: KfuncModel): void {
  const { preemption } = env.state.sections;
  if (section === 'preempt-disable') change(env, { preemption: preemption + 1 });
  else if (section === 'preempt-enable') {
    if (preemption === 0)
      env.reject(
        'unmatched-unlock',
        'EINVAL',
        `unmatched attempt to enable preemption (kernel function ${callee})`,
        { callee },
      );
    change(env, { preemption: preemption - 1 });
  } else if (sleepable && preemption > 0) {
    const message = `kernel func ${callee} is sleepable within non-preemptible region`;
    env.reject('sleep-in-critical-section', 'EACCES', message, { callee, section: 'preemption' });
  }
}

export function saveInterrupts(env: Env): number {
  const outer = env.state.sections.interrupts;
  const id = env.newId();
  change(env, { interrupts: { id, insn: env.insn, depth: (outer?.depth ?? 0) + 1, outer } });
  return id;
}

export function restoreInterrupts(env: Env, id: number): void {
  const last = env.state.sections.interrupts;
  if (last?.id !== id) {
    const message = `cannot restore irq state out of order, expected id=${last?.id ?? 0} acquired at insn_idx=${last?.insn ?? 0}`;
    env.reject('irq-restored-out-of-order', 'EACCES', message, { savedAt: last?.insn ?? 0 });
  }
  change(env, { interrupts: last.outer });
}

/** Opens or closes the section that a kfunc stands for, and refuses one that sleeps inside a section. */
export function passSections(env: Env, callee: string, kfunc: KfuncModel): void {
  passRcu(env, callee, kfunc);
  passPreemption(env, callee, kfunc);
  if (kfunc.sleepable && env.state.sections.interrupts) {
    const message = `kernel func ${callee} is sleepable within IRQ-disabled region`;
    env.reject('sleep-in-critical-section', 'EACCES', message, { callee, section: 'interrupts' });
  }
}
