import type { BpfMap, SpecialFieldKind } from '@drybpf/uapi';
import type { Program, ProgramRules, ProgramTypeModel, Reporter, ReturnRange } from '@drybpf/verifier';
import { loadRefusal, type Requirements } from './admission.js';

type Kept = 'type' | 'arch' | 'contextType' | 'kfuncFamily' | 'kfuncFamilyNeeds';

/** A program type as the tables spell it. */
export interface Definition extends Pick<ProgramTypeModel, Kept>, Requirements {
  /** Special fields that keep a map from these programs, and the kernel's message, in the order of its checks. */
  readonly refusedFields?: readonly (readonly [SpecialFieldKind, string])[];
  /** By default there is no target, and the program may not be sleepable. */
  readonly attach?: ProgramTypeModel['attach'];
  readonly rules: ProgramRules | ProgramTypeModel['rules'];
}

export const ZERO: ReturnRange = { min: 0, max: 0 };
export const ZERO_OR_ONE: ReturnRange = { min: 0, max: 1 };
export const ONE: ReturnRange = { min: 1, max: 1 };

export function refuseSleepable({ sleepable, request }: Program, reporter: Reporter): void {
  if (!sleepable) return;
  reporter.reject(
    'program-type-not-sleepable',
    'EINVAL',
    'Only fentry/fexit/fmod_ret, lsm, iter, uprobe, and struct_ops programs can be sleepable',
    { programType: request.type, attachType: request.attachType ?? 'none' },
  );
}

const attachNowhere: ProgramTypeModel['attach'] = (program, check) => {
  refuseSleepable(program, check);
  return {};
};

export function defineProgramType(definition: Definition): ProgramTypeModel {
  const { type, arch, contextType, kfuncFamily, kfuncFamilyNeeds, defaultAttachType, refusedFields, rules } =
    definition;
  const refuseMap = (map: BpfMap): string | undefined =>
    refusedFields?.find(([refused]) => map.fields.some(({ kind }) => kind === refused))?.[1];
  return {
    kind: 'program-type',
    type,
    arch,
    contextType,
    kfuncFamily,
    kfuncFamilyNeeds,
    defaultAttachType,
    admit: (program) => loadRefusal(definition, program),
    refuseMap,
    attach: definition.attach ?? attachNowhere,
    rules: typeof rules === 'function' ? rules : (): ProgramRules => rules,
  };
}
