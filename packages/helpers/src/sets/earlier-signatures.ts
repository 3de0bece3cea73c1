// The parameters that an earlier kernel declares otherwise, in whichever sets have the helper.
import type { HelperName } from '@drybpf/isa';
import type { Behaviours } from '@drybpf/uapi';
import { baseType, type HelperArgument, type HelperSignature, RegType } from '@drybpf/verifier';
import {
  input,
  inputOrEmpty,
  inputOrNull,
  outputU32,
  undeclared,
  undeclaredHeader,
} from '../arguments/buffers.js';
import { isElement } from '../arguments/maps.js';
import { anything } from '../arguments/values.js';
import { defineHelper, type HelperRow } from '../define.js';
import { helperTable } from '../helpers/index.js';

type Takes = HelperSignature['arguments'];
type Change = (parameters: Takes) => Takes;

/** Replaces the parameters from that register on. */
function from(register: number, ...takes: HelperRow['takes']): Change {
  const replacements = takes.flat();
  return (parameters) => parameters.toSpliced(register - 1, replacements.length, ...replacements);
}

function each(change: (parameter: HelperArgument) => HelperArgument): Change {
  return (parameters) => parameters.map((parameter) => parameter && change(parameter));
}

const withoutNull = each((parameter) =>
  parameter.object === undefined ? parameter : { ...parameter, nullable: false },
);

const withoutMemory = each((parameter) => {
  const isMemory = (type: number): boolean => baseType(type) === RegType.memory || type === RegType.buffer;
  return isElement(parameter)
    ? { ...parameter, accepts: parameter.accepts?.filter((type) => !isMemory(type)) }
    : parameter;
});

/** Until the rule came, these helpers had the change. */
type Difference = readonly [until: keyof Behaviours, helpers: readonly HelperName[], change: Change];

const LOOKUPS: readonly HelperName[] = ['bpf_sk_lookup_tcp', 'bpf_sk_lookup_udp', 'bpf_skc_lookup_tcp'];
const STORAGE_GETS: readonly HelperName[] = [
  'bpf_sk_storage_get',
  'bpf_inode_storage_get',
  'bpf_task_storage_get',
];
const STORAGE_DELETES: readonly HelperName[] = [
  'bpf_sk_storage_delete',
  'bpf_inode_storage_delete',
  'bpf_task_storage_delete',
];

const DIFFERENCES: readonly Difference[] = [
  ['declaresBufferAccess', ['bpf_fib_lookup', 'bpf_sysctl_get_name'], from(2, undeclared(input))],
  ['declaresBufferAccess', ['bpf_snprintf_btf', 'bpf_strncmp'], from(1, undeclared(input))],
  ['declaresBufferAccess', ['bpf_kallsyms_lookup_name'], from(1, undeclared(inputOrEmpty))],
  ['declaresBufferAccess', ['bpf_d_path'], from(2, undeclared(inputOrEmpty))],
  ['declaresBufferAccess', ['bpf_snprintf'], from(1, undeclared(inputOrNull))],
  ['declaresBufferAccess', ['bpf_read_branch_records'], from(2, undeclared(inputOrNull))],
  ['declaresBufferAccess', ['bpf_check_mtu'], from(3, outputU32)],
  ['declaresBufferAccess', ['bpf_loop'], from(1, anything)],
  [
    'declaresBufferAccess',
    ['bpf_tcp_raw_gen_syncookie_ipv4'],
    from(1, undeclaredHeader(20), undeclared(inputOrEmpty)),
  ],
  [
    'declaresBufferAccess',
    ['bpf_tcp_raw_gen_syncookie_ipv6'],
    from(1, undeclaredHeader(40), undeclared(inputOrEmpty)),
  ],
  [
    'declaresBufferAccess',
    ['bpf_tcp_raw_check_syncookie_ipv4'],
    from(1, undeclaredHeader(20), undeclaredHeader(20)),
  ],
  [
    'declaresBufferAccess',
    ['bpf_tcp_raw_check_syncookie_ipv6'],
    from(1, undeclaredHeader(40), undeclaredHeader(20)),
  ],
  ['takesEmptyHeaders', LOOKUPS, from(3, input[1])],
  [
    'takesEmptyHeaders',
    ['bpf_tcp_raw_gen_syncookie_ipv4', 'bpf_tcp_raw_gen_syncookie_ipv6'],
    from(3, input[1]),
  ],
  ['takesNullObjects', [...STORAGE_GETS, ...STORAGE_DELETES, 'bpf_get_socket_cookie'], withoutNull],
];

/** A set's answer for a helper that it has, on a kernel with these rules. */
export function earlierSignature(
  helper: string,
  answer: true | HelperSignature,
  behaviours: Behaviours,
): true | HelperSignature {
  const changes = DIFFERENCES.filter(
    ([until, helpers]) => !behaviours[until] && helpers.includes(helper as HelperName),
  ).map(([, , change]) => change);
  if (!behaviours.takesMemoryAsElements) changes.push(withoutMemory);
  const row = helperTable[helper as HelperName];
  if (!row || changes.length === 0) return answer;
  const signature = answer === true ? defineHelper(helper, row) : answer;
  const parameters = changes.reduce((current, change) => change(current), signature.arguments);
  // Staying `true` lets a plugin's model of the helper count.
  return parameters.every((parameter, i) => parameter === signature.arguments[i])
    ? answer
    : { ...signature, arguments: parameters };
}
