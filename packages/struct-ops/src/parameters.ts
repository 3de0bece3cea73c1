// What a member's CFI stub says of its parameters. By custom the stub is named `type__member`.
import type { Btf } from '@drybpf/btf';
import { type Program, prototypeAt, RegType, type StructOpsModel, TypeFlag } from '@drybpf/verifier';

export const TRUSTED_OBJECT = RegType.object | TypeFlag.trusted;

function marked(btf: Btf, model: StructOpsModel, member: string, suffix: RegExp): number[] {
  const stub = btf.find(`${model.name}__${member}`, 'func');
  const params = stub ? prototypeAt(btf, stub.type).params : [];
  return params.flatMap(({ name }, index) => (suffix.test(name) ? [index] : []));
}

function listed(lists: StructOpsModel['nullableArguments'] = {}, member: string): readonly number[] {
  return Object.hasOwn(lists, member) ? lists[member] : [];
}

/** The parameters that may be NULL. */
export function nullableParameters(btf: Btf, model: StructOpsModel, member: string): number[] {
  return [...marked(btf, model, member, /.__nullable$/), ...listed(model.nullableArguments, member)];
}

/** The parameters whose reference the program is given. */
export function ownedParameters(
  btf: Btf,
  model: StructOpsModel,
  member: string,
  { kernel }: Program,
): number[] {
  if (!kernel.behaviours.passesReferencesToStructOps) return [];
  return [
    ...new Set([...marked(btf, model, member, /.__ref$/), ...listed(model.referencedArguments, member)]),
  ];
}
