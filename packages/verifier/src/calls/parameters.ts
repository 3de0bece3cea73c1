// What a BPF function's BTF promises of its parameters (`btf_prepare_func_args`).
import { type Btf, type BtfType, isComposite, kindName, type PointerType } from '@drybpf/btf';
import type { ErrnoName, TypeRef } from '@drybpf/uapi';
import type { Env } from '../environment/env.js';
import type { Subprogram, SubprogramParameter } from '../environment/subprogram.js';
import { LAST_ARGUMENT } from '../tracking/operands.js';
import { isContextPointer, isInteger, pointeeTypedef } from '../types/shapes.js';
import { namesContext } from './untagged-arguments.js';

const TAG_PREFIX = 'arg:';
const TAGS = ['ctx', 'trusted', 'nonnull', 'nullable', 'arena'];

/** Reads one function's parameters. What only a global function is refused for, a static one fails silently. */
class ParameterReader {
  private index = 0;

  constructor(
    private readonly env: Env,
    private readonly btf: Btf,
    private readonly subprogram: Subprogram,
  ) {}

  read(): SubprogramParameter[] {
    const { btf } = this;
    const { func, name } = this.subprogram;
    const prototype = func && btf.type(func.type);
    if (!func || prototype?.kind !== 'func_proto') throw new TypeError('a function has no prototype');
    const { params, returnType } = prototype;
    if (params.length > LAST_ARGUMENT)
      this.refuseGlobal(
        `Global function ${name}() with ${params.length} > ${LAST_ARGUMENT} args. Buggy compiler.`,
      );
    if (!isInteger(btf.skipModifiers(returnType)))
      this.refuseGlobal(`Global function ${name}() doesn't return scalar. Only those are supported.`);
    return params.map(({ type }, index) => {
      this.index = index;
      return this.parameter(btf.skipModifiers(type), this.tagsOf(func.id));
    });
  }

  private refuseGlobal(message: string): never {
    const { isGlobal, isExceptionCallback, name } = this.subprogram;
    const code = isExceptionCallback ? 'exception-callback' : 'global-function-signature';
    this.env.reject(code, 'EINVAL', isGlobal ? message : '', { callee: name });
  }

  private refuse(problem: string, errno: ErrnoName = 'EINVAL'): never {
    const operands = { callee: this.subprogram.name, argument: this.index };
    const code = this.subprogram.isExceptionCallback ? 'exception-callback' : 'global-function-parameter';
    this.env.reject(code, errno, `arg#${this.index} ${problem}`, operands);
  }

  private tagsOf(func: number): string[] {
    if (!this.env.behaviours.hasArgumentTags) return [];
    const texts = this.btf.declTags(func, this.index).filter((text) => text.startsWith(TAG_PREFIX));
    const tags = texts.map((text) => text.slice(TAG_PREFIX.length));
    if (tags.length > 0 && !this.subprogram.isGlobal)
      this.refuse('type tag is not supported in static functions', 'EOPNOTSUPP');
    if (!tags.every((tag) => TAGS.includes(tag))) this.refuse('has unsupported set of tags', 'EOPNOTSUPP');
    return tags;
  }

  private parameter(type: BtfType, tags: readonly string[]): SubprogramParameter {
    if (type.kind === 'ptr') return this.pointer(type, tags);
    if (tags.length > 0) this.refuse('has pointer tag, but is not a pointer type');
    if (isInteger(type)) return { kind: 'scalar' };
    this.refuseGlobal(
      `Arg#${this.index} type ${kindName(type.kind)} in ${this.subprogram.name}() is not supported yet.`,
    );
  }

  private pointer(type: PointerType, tags: readonly string[]): SubprogramParameter {
    const { btf, env } = this;
    const { contextType } = env.program.typeModel;
    const pointee = btf.skipModifiers(type.type);
    const allowOnly = (...allowed: string[]): void => {
      if (!tags.every((tag) => allowed.includes(tag))) this.refuse('has invalid combination of tags');
    };

    const { hasArgumentTags } = env.behaviours;
    if (
      tags.includes('ctx') ||
      (hasArgumentTags ? isContextPointer(btf, type, contextType) : namesContext(env, pointee))
    ) {
      allowOnly('ctx');
      const isChecked = tags.length > 0 && pointee.kind !== 'void';
      const problem = isChecked
        ? contextType.checkTagged?.(pointee, pointeeTypedef(btf, type), env.program)
        : undefined;
      return problem === undefined ? { kind: 'context' } : this.refuse(problem);
    }
    if (
      hasArgumentTags &&
      pointee.name === 'bpf_dynptr' &&
      (isComposite(pointee) || (pointee.kind === 'fwd' && !pointee.union))
    ) {
      allowOnly();
      return { kind: 'dynptr' };
    }
    if (tags.includes('trusted')) {
      allowOnly('trusted', 'nullable', 'arena');
      return { kind: 'object', type: this.kernelType(pointee), nullable: tags.includes('nullable') };
    }
    if (tags.includes('arena'))
      return tags.every((tag) => tag === 'arena')
        ? { kind: 'arena' }
        : this.refuse('arena cannot be combined with any other tags');
    if (!this.subprogram.isGlobal) this.refuseGlobal('');
    allowOnly('nonnull');
    const size =
      btf.sizeOf(pointee.id) ?? this.refuseType(pointee, 'size cannot be determined: -22', 'EINVAL');
    return { kind: 'memory', size, nullable: tags.length === 0 };
  }

  private refuseType({ kind, name }: BtfType, problem: string, errno: ErrnoName): never {
    this.refuse(`reference type('${kindName(kind)} ${name}') ${problem}`, errno);
  }

  /** The kernel's type of the same name, found as CO-RE finds one. */
  private kernelType(local: BtfType): TypeRef {
    const { vmlinux, modules } = this.env.program.kernel;
    if (!local.name) this.refuseType({ ...local, name: '(anon)' }, 'candidate matching error: -22', 'EINVAL');
    const matches = (btf: Btf): BtfType[] =>
      btf.findFlavours(local.name, { own: true }).filter(({ kind }) => kind === local.kind);
    const builtIn = matches(vmlinux);
    const found = builtIn.length > 0 ? builtIn : modules.flatMap(({ types }) => matches(types));
    if (found.length === 0) this.refuseType(local, 'has no matches', 'ENOENT');
    if (found.length > 1) this.refuseType(local, 'is ambiguous', 'ESRCH');
    if (builtIn.length === 0)
      this.refuseType(local, 'points to kernel module type (unsupported)', 'EOPNOTSUPP');
    return { btf: vmlinux, id: found[0].id };
  }
}

export function parametersOf(env: Env, subprogram: Subprogram): readonly SubprogramParameter[] {
  const btf = env.program.request.btf?.types;
  if (!btf || !subprogram.func) env.reject('missing-func-info', 'EFAULT', 'Verifier bug');
  return (subprogram.parameters ??= new ParameterReader(env, btf, subprogram).read());
}
