import type { Call } from '@drybpf/verifier';
import { inOut, input, output } from '../arguments/buffers.js';
import { anything, context } from '../arguments/values.js';
import type { HelperTable } from '../define.js';

function checkHookReturnsValue(call: Call): void {
  const { type, attachType, attachment } = call.program;
  if (type !== 'lsm' || attachType !== 'lsm_cgroup' || !attachment.prototype) return;
  const hook = attachment.prototype.btf.type(attachment.prototype.id);
  if (hook.kind === 'func_proto' && hook.returnType === 0) {
    const message = "BPF_LSM_CGROUP that attach to void LSM hooks can't modify return value!";
    call.reject('set-retval-on-void-hook', 'EINVAL', message, { hook: attachment.name ?? '' });
  }
}

export const cgroupHelpers: HelperTable = {
  bpf_get_retval: { takes: [] },
  bpf_set_retval: { takes: [anything], effects: checkHookReturnsValue },
  bpf_sysctl_get_name: { takes: [context, inOut, anything] },
  bpf_sysctl_get_current_value: { takes: [context, output] },
  bpf_sysctl_get_new_value: { takes: [context, output] },
  bpf_sysctl_set_new_value: { takes: [context, input] },
};
