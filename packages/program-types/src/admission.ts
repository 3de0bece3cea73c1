import { type AttachType, type Capability, hasAttachType, type ProgramType } from '@drybpf/uapi';
import type { Program, Refusal } from '@drybpf/verifier';

/** What `BPF_PROG_LOAD` asks of a program before the verifier sees it. */
export interface Requirements {
  readonly capabilities: readonly Capability[];
  /** The options, without `CONFIG_`, that build the type into the kernel. */
  readonly config?: readonly string[];
  /** The only attach types allowed, with `undefined` for none. By default any is. */
  readonly attachTypes?: readonly (AttachType | undefined)[];
  readonly defaultAttachType?: AttachType;
  /** What the request may name as its target. */
  readonly targets?: readonly ('kernel' | 'program')[];
}

/** The attach type whose number is 0. */
const UNSET: AttachType = 'cgroup_inet_ingress';

export function loadRefusal(needs: Requirements, program: Program): Refusal | undefined {
  const { type, attachType, attachTarget, attachProgram } = program.request;
  const refuse = (code: string, operands: Refusal['operands']): Refusal => invalid(type, code, operands);

  const also: Capability[] =
    type === 'lirc_mode2' && !program.kernel.behaviours.freesLircFromNetAdmin ? ['net_admin'] : [];
  const capability = [...needs.capabilities, ...also].find((needed) => !program.capable(needed));
  if (capability) return { ...refuse('missing-capability', { capability }), errno: 'EPERM' };

  const target = attachProgram ? 'program' : attachTarget && 'kernel';
  if (target && !needs.targets?.includes(target)) return refuse('attach-target-not-allowed', { target });

  const effective = attachType === undefined || attachType === UNSET ? needs.defaultAttachType : attachType;
  if (needs.attachTypes && !needs.attachTypes.includes(effective)) {
    const expected = needs.attachTypes.map((allowed) => allowed ?? 'none').join(', ');
    return refuse('attach-type-not-allowed', { attachType: effective ?? 'none', expected });
  }

  // Only the hooks on Unix sockets are both recent and checked, so no other load has to read the kernel's types.
  if (effective?.startsWith('cgroup_unix_') && needs.attachTypes && !hasAttachType(program.kernel, effective))
    return refuse('attach-type-not-allowed', {
      attachType: effective,
      expected: `one that Linux ${program.kernel.release} has`,
    });
  const option = needs.config?.find((name) => program.kernel.config(`CONFIG_${name}`) !== 'y');
  return option === undefined ? undefined : refuse('program-type-not-built', { option: `CONFIG_${option}` });
}

function invalid(programType: ProgramType, code: string, operands: Refusal['operands']): Refusal {
  return { code, errno: 'EINVAL', message: '', operands: { programType, ...operands } };
}
