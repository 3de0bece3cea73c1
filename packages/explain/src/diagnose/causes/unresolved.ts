// Names that the kernel does not have.
import type { Btf } from '@drybpf/btf';
import type { Kernel } from '@drybpf/uapi';
import type { Poison } from '../../api/report.js';
import type { Case } from '../case.js';
import { suggest } from '../near-matches.js';
import type { Finding } from '../rule.js';

/** The names of one kind that have a prefix, without it. */
export function kernelNames(
  kernel: Kernel | undefined,
  kind: 'func' | 'var' | 'typedef' | 'struct',
  prefix = '',
): string[] {
  const types = kernel?.vmlinux.ofKind(kind) ?? [];
  return types.flatMap(({ name }) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
}

/** A type's members or enumerators, with those of its anonymous members. */
function membersOf(btf: Btf, id: number): { name: string; type?: number }[] {
  const type = btf.skipModifiers(id);
  if (type.kind === 'array') return membersOf(btf, type.elementType);
  if (type.kind === 'enum' || type.kind === 'enum64') return type.values.map(({ name }) => ({ name }));
  if (type.kind !== 'struct' && type.kind !== 'union') return [];
  return type.members.flatMap((member) => (member.name ? member : membersOf(btf, member.type)));
}

function findType({ vmlinux }: Kernel, name: string): number | undefined {
  return vmlinux.findAll(name).find((found) => membersOf(vmlinux, found.id).length > 0)?.id;
}

function suggestField({ vmlinux }: Kernel, type: number, field: string): string {
  let id: number | undefined = type;
  for (const part of field
    .replace(/\[\d+\]/g, '')
    .split('.')
    .filter(Boolean)) {
    const members: ReturnType<typeof membersOf> = id === undefined ? [] : membersOf(vmlinux, id);
    const member = members.find((candidate) => candidate.name === part);
    if (!member)
      return suggest(
        part,
        members.map((candidate) => candidate.name),
      );
    id = member.type;
  }
  return 'The kernel has that name, with another kind of type. ';
}

function unresolvedAccess(
  kernel: Kernel | undefined,
  local: string,
  field: string,
): [title: string, advice: string] {
  // What follows `___` tells a program's own flavours of a type apart.
  const type = local.replace(/___.*/, '');
  const name = type.slice(type.lastIndexOf(' ') + 1);
  const id = kernel && findType(kernel, name);
  if (!field || (kernel && id === undefined))
    return [`this kernel has no matching ${type}`, suggest(name, kernelNames(kernel, 'struct'))];
  return [
    `this kernel's ${type} has no matching \`${field}\``,
    kernel && id !== undefined ? suggestField(kernel, id, field) : '',
  ];
}

export function poisoned({ options: { kernel } }: Case, poison: Poison): Finding {
  const label = 'libbpf could not resolve this, and the program reaches it';
  const found = { label, clues: [] };
  switch (poison.kind) {
    case 'core': {
      const [title, advice] = unresolvedAccess(kernel, poison.type, poison.field);
      return {
        ...found,
        code: 'core-relocation',
        title,
        notes: [`The relocation is ${poison.relocation}.`],
        help: `${advice}To run on kernels with and without it, guard the access with bpf_core_field_exists, bpf_core_type_exists or bpf_core_enum_value_exists.`,
      };
    }
    case 'kfunc':
      return {
        ...found,
        code: 'missing-symbol',
        title: `this kernel has no kfunc \`${poison.kfunc}\``,
        help: `${suggest(poison.kfunc, kernelNames(kernel, 'func'))}Guard a weak kfunc's call with \`if (bpf_ksym_exists(${poison.kfunc}))\`.`,
      };
    case 'map':
      return {
        ...found,
        code: 'invalid-map',
        title: `map \`${poison.map}\` was not created`,
        help: 'Create the map, or guard its uses with a `const volatile` flag that makes them dead code.',
      };
  }
}
