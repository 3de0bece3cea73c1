import { type BpfMap, isCapable, type Kernel, MapFlag, type MapType } from '@drybpf/uapi';
import { attempt, refuse, type Outcome, type SyscallContext } from '../syscall.js';
import { effectiveEntries } from './limits.js';
import { hasTypes, numaNodeOf, PROGRAM_ACCESS, USER_ACCESS, type MapRequest } from './request.js';
import { MAP_RULES, type Allowed, type MapRule } from './rules.js';
import { checkMapTypes } from './types.js';

const NAME_LENGTH = 15;

/** `BPF_MAP_CREATE`, on a machine with one NUMA node, enough memory, and unprivileged BPF enabled. */
export function createMap(request: MapRequest, context: SyscallContext): Outcome<BpfMap> {
  return attempt(() => {
    const rule = ruleFor(request.type, context.kernel);
    checkCommonAttributes(request, rule);
    if (rule.capabilityFirst) checkCapability(request, rule, context);
    checkShape(request, rule);
    if (request.flags & MapFlag.link && !context.kernel.behaviours.hasStructOpsLinks)
      refuse(
        'EINVAL',
        `Linux ${context.kernel.release} has no struct_ops links, which .struct_ops.link asks for`,
      );
    for (const limit of rule.limits ?? []) limit(request, context);
    checkCapability(request, rule, context);
    const inner = rule.holdsMaps && innerTemplate(request.inner, context.kernel);
    const name = request.name.slice(0, NAME_LENGTH);
    if (!/^[\w.]*$/.test(name)) refuse('EINVAL', "a map's name can hold only letters, digits, '_' and '.'");

    const typed = hasTypes(request);
    return {
      name,
      type: request.type,
      keySize: request.keySize,
      valueSize: request.valueSize,
      maxEntries: effectiveEntries(request, context.kernel.cpus),
      flags: (request.flags & ~USER_ACCESS) | (rule.impliedFlags ?? 0),
      extra: request.extra,
      types: typed ? { ...request.types, btf: request.types.btf.types } : undefined,
      fields: typed ? checkMapTypes(request, rule, context) : [],
      inner,
    };
  });
}

function ruleFor(type: MapType, kernel: Kernel): MapRule {
  if (type === 'unspec') refuse('EINVAL', 'the map has no type');
  const rule = MAP_RULES[type];
  // A snapshot may come without its configuration, and then no option counts as off.
  if (rule.config && !kernel.config(rule.config) && kernel.config('CONFIG_BPF_SYSCALL')) {
    refuse('EINVAL', `${type} maps need a kernel with ${rule.config}`);
  }
  const known = rule.recent && kernel.vmlinux.find('bpf_map_type', 'enum');
  if (known && !known.values.some(({ name }) => name === `BPF_MAP_TYPE_${type.toUpperCase()}`)) {
    refuse('EINVAL', `Linux ${kernel.release} has no ${type} maps`);
  }
  return rule;
}

function checkCommonAttributes(request: MapRequest, rule: MapRule): void {
  const { keyId = 0, valueId = 0 } = request.types ?? {};
  if (request.kernelValueType && (request.type !== 'struct_ops' || keyId !== 0 || valueId !== 0)) {
    refuse('EINVAL', "only a struct_ops map with no types of its own can have one of the kernel's");
  }
  if (keyId !== 0 && valueId === 0) refuse('EINVAL', 'the key has a type, but the value has none');
  if (request.extra && !rule.takesExtra) refuse('EINVAL', `${request.type} maps take no map_extra`);
  for (const pair of [USER_ACCESS, PROGRAM_ACCESS]) {
    if ((request.flags & pair) === pair) refuse('EINVAL', 'a map cannot be both read-only and write-only');
  }
  const node = numaNodeOf(request);
  if (node) refuse('EINVAL', `NUMA node ${node} is not online on a machine with one node`);
}

function checkCapability(
  { type }: MapRequest,
  { capability }: MapRule,
  { capabilities }: SyscallContext,
): void {
  if (capability && !isCapable(capabilities, capability)) {
    refuse('EPERM', `${type} maps need CAP_${capability.toUpperCase()}`);
  }
}

function checkShape(request: MapRequest, rule: MapRule): void {
  checkAttribute('key_size', request.keySize, rule.keySize);
  checkAttribute('value_size', request.valueSize, rule.valueSize);
  checkAttribute('max_entries', request.maxEntries, rule.maxEntries);
  const stray = (request.flags & ~rule.flags) >>> 0;
  if (stray) refuse('EINVAL', `${request.type} maps do not take the flags 0x${stray.toString(16)}`);
  const missing = (rule.requiredFlags ?? 0) & ~request.flags;
  if (missing) refuse('EINVAL', `${request.type} maps need the flags 0x${missing.toString(16)}`);
}

function checkAttribute(name: string, value: number, allowed: Allowed): void {
  const mustBe = (expectation: string): never =>
    refuse('EINVAL', `${name} is ${value}, but must be ${expectation}`);
  if (!('min' in allowed)) {
    if (!allowed.includes(value)) mustBe(allowed.join(' or '));
    return;
  }
  if (value < allowed.min) mustBe(`at least ${allowed.min}`);
  if (allowed.max !== undefined && value > allowed.max) mustBe(`at most ${allowed.max}`);
}

/** The kernel remembers the shape of the inner map, but neither its name nor its contents. */
function innerTemplate(inner: BpfMap | undefined, kernel: Kernel): BpfMap {
  if (!inner) refuse('EINVAL', 'a map-in-map needs the definition of its inner map');
  if (inner.inner) refuse('EINVAL', 'a map-in-map cannot hold another');
  if (ruleFor(inner.type, kernel).outerOnly)
    refuse('ENOTSUPP', `a map-in-map cannot hold ${inner.type} maps`);
  const { type, keySize, valueSize, maxEntries, flags, types, fields } = inner;
  if (!kernel.behaviours.knowsLocksByMap && fields.some(({ kind }) => kind === 'bpf_spin_lock'))
    refuse('ENOTSUPP', `on Linux ${kernel.release}, an inner map cannot hold a bpf_spin_lock`);
  return { name: '', type, keySize, valueSize, maxEntries, flags, types, fields };
}
