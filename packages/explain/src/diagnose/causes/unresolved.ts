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

function suggestField(kernel: Kernel | undefined, type: string, field: string): string {
  if (!kernel) return '';
  const { vmlinux } = kernel;
  const name = type.slice(type.lastIndexOf(' ') + 1).replace(/___.*/, '');
  let id = vmlinux.findAll(name).find((found) => membersOf(vmlinux, found.id).length > 0)?.id;
  if (id === undefined)
    return `This kernel has no such type. ${suggest(name, kernelNames(kernel, 'struct'))}`;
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

export function poisoned({ options: { kernel } }: Case, poison: Poison): Finding {
  const label = 'libbpf could not resolve this, and the program reaches it';
  const found = { label, clues: [] };
  switch (poison.kind) {
    case 'core':
      return {
        ...found,
        code: 'core-relocation',
        title: poison.field
          ? `this kernel's ${poison.type} has no matching \`${poison.field}\``
          : `this kernel has no matching ${poison.type}`,
        notes: [`The relocation is ${poison.relocation}.`],
        help: `${suggestField(kernel, poison.type, poison.field)}To run on kernels with and without it, guard the access with bpf_core_field_exists, bpf_core_type_exists or bpf_core_enum_value_exists.`,
      };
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
