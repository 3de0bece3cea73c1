import { essentialName, typesAreCompatible, type Btf, type BtfType } from '@drybpf/btf';
import { Errno, type Kernel } from '@drybpf/uapi';
import type { Extern, KsymExtern, ParsedObject } from '../model.js';
import { refuse } from '../refusal.js';
import { resolveKconfig } from './kconfig.js';
import type { KernelType, KernelTypes } from './kernel-types.js';

export type KernelSymbol =
  | { readonly address: bigint }
  /** `module` numbers `moduleTypes` from 1, with 0 for `vmlinux`. */
  | { readonly id: number; readonly module: number };

export interface ResolvedExterns {
  readonly kconfig: Uint8Array;
  /** A weak symbol that the kernel lacks is absent. */
  readonly symbols: ReadonlyMap<Extern, KernelSymbol>;
  readonly moduleTypes: readonly Btf[];
}

// Stands in where the real address is unknown: the verifier sees only a number in the kernel's half.
const FIRST_ADDRESS = 0xffffffff82000000n;
const ADDRESS_STEP = 0x1000;

export function resolveExterns(object: ParsedObject, kernel: Kernel, types: KernelTypes): ResolvedExterns {
  const kconfig = resolveKconfig(object, kernel);
  const ksyms = object.externs.filter((extern) => extern.kind === 'ksym');
  const symbols = new Map<Extern, KernelSymbol>();
  const moduleTypes: Btf[] = [];

  for (const [index, extern] of ksyms.entries()) {
    if (extern.typeId === 0 || !object.declaredTypes) {
      const address = kernel.symbolAddress?.(extern.name) ?? FIRST_ADDRESS + BigInt(index * ADDRESS_STEP);
      if (kernel.hasSymbol(extern.name)) symbols.set(extern, { address });
      continue;
    }
    const find = extern.declaration.kind === 'var' ? findVariable : findFunction;
    const found = find(extern, object.declaredTypes, types);
    if (!found) continue;
    if (found.btf !== types.vmlinux && !moduleTypes.includes(found.btf)) moduleTypes.push(found.btf);
    symbols.set(extern, { id: found.type.id, module: moduleTypes.indexOf(found.btf) + 1 });
  }

  const missing = [...kconfig.unset, ...ksyms.filter((extern) => !symbols.has(extern))].find(
    ({ weak }) => !weak,
  );
  if (missing) {
    const { name } = missing;
    const hint = `this kernel has no ${name}; declare it __weak if the program can do without`;
    refuse(
      'extern-unresolved',
      Errno.ESRCH,
      `extern '${name}' (strong): not resolved`,
      { symbol: name },
      hint,
    );
  }
  return { kconfig: kconfig.contents, symbols, moduleTypes };
}

const label = ({ id, kind, name }: BtfType): string => `[${id}] ${kind} ${name}`;

function findVariable(extern: KsymExtern, local: Btf, types: KernelTypes): KernelType<'var'> | undefined {
  const { name, weak, typeId } = extern;
  const about = `extern (var ksym) '${name}'`;
  const found = types.find(name, 'var');
  if (!found) {
    if (weak) return undefined;
    return refuse('ksym-not-found', Errno.EINVAL, `${about}: not found in kernel BTF`, { symbol: name });
  }
  const target = found.btf.skipModifiers(found.type.type);
  if (typesAreCompatible(local, typeId, found.btf, target.id)) return found;
  const problem = `incompatible types, expected ${label(local.type(typeId))}, but kernel has ${label(target)}`;
  return refuse('ksym-incompatible', Errno.EINVAL, `${about}: ${problem}`, { symbol: name });
}

function findFunction(extern: KsymExtern, local: Btf, types: KernelTypes): KernelType<'func'> | undefined {
  const { name, weak, typeId } = extern;
  const about = `extern (func ksym) '${name}'`;
  const found = types.find(essentialName(name), 'func');
  if (found && typesAreCompatible(local, typeId, found.btf, found.type.type)) return found;
  // A weak declaration may be one of several flavours, each for the prototype of another kernel.
  if (weak) return undefined;
  if (!found) {
    return refuse('ksym-not-found', Errno.EINVAL, `${about}: not found in kernel or module BTFs`, {
      symbol: name,
    });
  }
  const problem = `func_proto [${typeId}] incompatible with ${found.owner} [${found.type.type}]`;
  return refuse('ksym-incompatible', Errno.EINVAL, `${about}: ${problem}`, { symbol: name });
}
