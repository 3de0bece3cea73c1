import { isModifier, type Btf, type BtfType } from '@drybpf/btf';
import type { Note } from '../api/object.js';
import type { ParsedFunction, ParsedObject } from '../model.js';
import { kindOfSection, type ProgramKind } from '../section-names.js';

/** veristat's choice of section for each context type, by the context's public name and its name in the kernel. */
const SECTION_OF_CONTEXT: readonly (readonly [section: string, ...contexts: string[]])[] = [
  ['tc', '__sk_buff', 'sk_buff'],
  ['cgroup/post_bind4', 'bpf_sock', 'sock'],
  ['cgroup/bind4', 'bpf_sock_addr', 'bpf_sock_addr_kern'],
  ['sockops', 'bpf_sock_ops', 'bpf_sock_ops_kern'],
  ['sk_msg', 'sk_msg_md', 'sk_msg'],
  ['cgroup/dev', 'bpf_cgroup_dev_ctx'],
  ['cgroup/sysctl', 'bpf_sysctl', 'bpf_sysctl_kern'],
  ['cgroup/setsockopt', 'bpf_sockopt', 'bpf_sockopt_kern'],
  ['sk_reuseport/migrate', 'sk_reuseport_md', 'sk_reuseport_kern'],
  ['sk_lookup', 'bpf_sk_lookup', 'bpf_sk_lookup_kern'],
  ['xdp', 'xdp_md', 'xdp_buff'],
  ['kprobe', 'bpf_user_pt_regs_t', 'pt_regs'],
  ['perf_event', 'bpf_perf_event_data', 'bpf_perf_event_data_kern'],
  ['raw_tp', 'bpf_raw_tracepoint_args'],
];

/** Lets an `freplace` program stand alone, as a program of the type whose context is its only parameter. */
export function guessExtensionKind(
  object: ParsedObject,
  program: ParsedFunction,
  notes: Note[],
): ProgramKind | undefined {
  const context = object.declaredTypes && contextOf(object.declaredTypes, program.name);
  if (context === undefined) return undefined;
  const row = SECTION_OF_CONTEXT.find(([, ...contexts]) => contexts.includes(context));
  const kind = row && kindOfSection(row[0]);
  notes.push(
    kind
      ? { code: 'guessed-program-type', message: `Using guessed program type '${kind.type}'` }
      : {
          code: 'unguessable-program-type',
          message: `Failed to guess program type for freplace program with context type name '${context}'`,
        },
  );
  return kind;
}

function contextOf(types: Btf, name: string): string | undefined {
  const proto = types.type(types.find(name, 'func')?.type ?? 0);
  if (proto.kind !== 'func_proto' || proto.params.length !== 1) return undefined;
  const pointer = skipQualifiers(types, proto.params[0].type);
  return pointer.kind === 'ptr' ? skipQualifiers(types, pointer.type).name : undefined;
}

/** A typedef stays, since its name may be the context's. */
function skipQualifiers(types: Btf, id: number): BtfType {
  let type = types.type(id);
  while (isModifier(type) && type.kind !== 'typedef') type = types.type(type.type);
  return type;
}
