import { type Btf, isComposite, type VarType } from '@drybpf/btf';
import type { PseudoValue } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { RegType, TypeFlag } from '../state/register-type.js';
import { objectPointer, pointer } from '../state/register.js';

/** The log shows where the kernel has a symbol. Where that is unknown, it shows an address in the kernel's image. */
const SYMBOL_ADDRESS = 0xffffffff81000000n;

/** A per-CPU variable's address is its offset in each CPU's area. */
function perCpuOffset(btf: Btf, variable: VarType): number | undefined {
  const section = btf.find('.data..percpu', 'datasec', { own: true });
  return section?.variables.find(({ type }) => type === variable.id)?.offset;
}

/** What the pseudo load of a kernel variable or function gives. */
export function resolveKernelSymbol(env: Env, insn: number, id: number, module: number): PseudoValue {
  const { kernel, request } = env.program;
  const btf = module === 0 ? kernel.vmlinux : module > 0 ? request.moduleTypes.at(module - 1) : undefined;
  if (!btf) env.rejectAt(insn, 'invalid-ksym', 'EINVAL', 'invalid module BTF object FD specified.');
  if (!btf.has(id))
    env.rejectAt(insn, 'invalid-ksym', 'ENOENT', `ldimm64 insn specifies invalid btf_id ${id}.`);
  const symbol = btf.type(id);
  if (symbol.kind !== 'var' && !(symbol.kind === 'func' && env.behaviours.loadsFunctionAddresses))
    env.rejectAt(
      insn,
      'invalid-ksym',
      'EINVAL',
      `pseudo btf_id ${id} in ldimm64 isn't KIND_VAR or KIND_FUNC`,
    );
  const { name } = symbol;
  if (!kernel.hasSymbol(name))
    env.rejectAt(
      insn,
      'invalid-ksym',
      'ENOENT',
      `ldimm64 failed to find the address for kernel symbol '${name}'.`,
      { name },
    );

  const known = kernel.symbolAddress?.(name);
  const address = known ?? SYMBOL_ADDRESS + BigInt(id * 16);
  const memory = (size: number): PseudoValue => ({
    register: pointer(RegType.memory | TypeFlag.readOnly, { size }),
    address,
  });
  if (symbol.kind === 'func') return memory(0);
  const offset = perCpuOffset(btf, symbol);
  if (offset !== undefined)
    return {
      register: objectPointer({ btf, id: symbol.type }, TypeFlag.perCpu),
      address: known ?? BigInt(offset),
    };
  const type = btf.skipModifiers(symbol.type);
  if (isComposite(type)) return { register: objectPointer({ btf, id: symbol.type }), address };
  const size = btf.sizeOf(type.id);
  if (size === undefined)
    env.rejectAt(
      insn,
      'invalid-ksym',
      'EINVAL',
      `ldimm64 unable to resolve the size of type '${type.name}': -22`,
      { name },
    );
  return memory(size);
}
