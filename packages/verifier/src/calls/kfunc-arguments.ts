import { kindName, type Parameter, type PointerType } from '@drybpf/btf';
import type { KfuncArgument, KfuncModel, KfuncParameter } from '../contracts/models.js';
import type { Kfunc } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { checkArgumentOffset } from '../memory/offsets.js';
import { baseType, kernelStructOf, mayBeNull, RegType, TypeFlag } from '../state/register-type.js';
import { LAST_ARGUMENT } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { hasSuffix, isContextPointer, isKfuncScalar, isScalarStruct } from '../types/shapes.js';
import type { CallHandle } from './call-handle.js';
import {
  CALLBACK,
  CONTEXT,
  MAP,
  MEMORY,
  objectKind,
  type PointerKind,
  SIZED_MEMORY,
  STRING,
} from './kfunc-pointers.js';

const MAX_RESULT_SIZE = 2 ** 32 - 1;

/** Checks the arguments of one kfunc call against its BTF and its model. */
export class KfuncArguments {
  /** What the argument kinds want done when the call is over. */
  readonly followUps: (() => void)[] = [];

  constructor(
    private readonly env: Env,
    private readonly call: CallHandle,
    private readonly kfunc: Kfunc,
    private readonly model: KfuncModel,
  ) {}

  check(): void {
    const { env, call, kfunc } = this;
    const { params } = kfunc.prototype;
    if (params.length > LAST_ARGUMENT)
      env.reject(
        'kfunc-prototype',
        'EINVAL',
        `Function ${kfunc.name} has ${params.length} > ${LAST_ARGUMENT} args`,
      );

    for (let index = 0; index < params.length; index++) {
      const { name, type: id } = params[index];
      const type = kfunc.btf.skipModifiers(id);
      if (hasSuffix(name, '__ign')) continue;
      if (hasSuffix(name, '__prog') && env.behaviours.passesProgramToKfuncs) this.checkOnlyProgram(index);
      else if (isKfuncScalar(type)) this.checkScalar(index + 1, name);
      else if (type.kind !== 'ptr')
        env.reject('kfunc-prototype', 'EINVAL', `Unrecognized arg#${index} type ${kindName(type.kind)}`);
      else if (
        this.checkPointer(index, name, type) === SIZED_MEMORY &&
        hasSuffix(params[++index].name, '__szk')
      )
        this.takeConstant(index + 1);
    }
    if (this.model.release && call.releasedRegister === 0)
      env.reject(
        'release-unreferenced',
        'EINVAL',
        `release kernel function ${kfunc.name} expects refcounted PTR_TO_BTF_ID`,
        { register: 1 },
      );
  }

  /** The kernel fills in the calling program, so the register may hold anything. It can do so for only one. */
  private checkOnlyProgram(index: number): void {
    if (this.kfunc.prototype.params.findIndex(({ name }) => hasSuffix(name, '__prog')) < index)
      this.env.reject('kfunc-prototype', 'EFAULT', 'Only 1 prog->aux argument supported per-kfunc');
  }

  private takeConstant(register: number): void {
    const { value } = this.call.register(register);
    if (!value.isConstant)
      this.env.reject('argument-not-constant', 'EINVAL', `R${register} must be a known constant`, {
        register,
      });
    this.call.constant = value.exact().value;
  }

  private checkScalar(register: number, name: string): void {
    const { env, call } = this;
    const { isScalar, value } = call.register(register);
    if (!isScalar)
      env.reject('argument-type', 'EINVAL', `R${register} is not a scalar`, { register, expected: 'scalar' });
    if (hasSuffix(name, '__k')) this.takeConstant(register);
    else if (name === 'rdonly_buf_size' || name === 'rdwr_buf_size') {
      if (call.resultSize)
        env.reject('kfunc-prototype', 'EINVAL', '2 or more rdonly/rdwr_buf_size parameters for kfunc');
      if (!value.isConstant)
        env.reject('argument-not-constant', 'EINVAL', `R${register} is not a const`, { register });
      if (value.unsignedValue > MAX_RESULT_SIZE)
        env.reject('unbounded-size', 'EINVAL', `R${register} rdonly/rdwr_buf_size exceeds u32 max`, {
          register,
        });
      call.resultSize = value.unsignedValue;
      if (name === 'rdonly_buf_size') call.resultFlags |= TypeFlag.readOnly;
    } else return;
    markPrecise(env, register);
  }

  private checkPointer(index: number, name: string, type: PointerType): PointerKind | undefined {
    const { env, call, model } = this;
    const { btf } = this.kfunc;
    const register = index + 1;
    const value = call.register(register);
    const demandsTrust = model.trustedArgs || model.release || model.rcu;
    if (demandsTrust && (value.isNull || mayBeNull(value.type)) && !hasSuffix(name, '__nullable'))
      env.reject('unchecked-null-argument', 'EACCES', `Possibly NULL pointer passed to trusted arg${index}`, {
        register,
      });

    const isReleased = model.release === true && value.refId !== 0;
    if (isReleased) {
      call.noteReference(register);
      call.releasedRegister = register;
    } else if (value.refId !== 0) call.refId = value.refId;

    const parameter = { index, name, btf, pointee: btf.skipModifiers(type.type), kfunc: model };
    const kind = this.kindOf(parameter, type);
    if (!kind) return undefined;
    kind.before?.(env, call, register);
    if (kind.needsTrust && demandsTrust && !value.isTrusted && !(model.rcu && value.type & TypeFlag.rcu)) {
      const message = `R${register} must be ${model.rcu ? 'a rcu pointer' : 'referenced or trusted'}`;
      env.reject('untrusted-argument', 'EINVAL', message, { register });
    }
    checkArgumentOffset(env, register, isReleased);
    kind.check(env, call, register, parameter);
    return kind;
  }

  private modelled({ needsTrust, check, afterCall }: KfuncArgument): PointerKind {
    return {
      needsTrust,
      check: (_env, call, register, parameter): void => {
        check(call, register, parameter);
        if (afterCall)
          this.followUps.push(() => {
            afterCall(call, parameter);
          });
      },
    };
  }

  private isSize(parameter: Parameter | undefined, register: number): boolean {
    if (!parameter || !(hasSuffix(parameter.name, '__sz') || hasSuffix(parameter.name, '__szk')))
      return false;
    return (
      isKfuncScalar(this.kfunc.btf.skipModifiers(parameter.type)) && this.call.register(register).isScalar
    );
  }

  /** How a pointer argument is to be checked; nothing for a NULL that is allowed. */
  private kindOf(parameter: KfuncParameter, type: PointerType): PointerKind | undefined {
    const { env, call } = this;
    const { index, name, btf, pointee } = parameter;
    const value = call.register(index + 1);
    const own = this.model.arguments?.[index];
    if (own) return this.modelled(own);
    if (isContextPointer(btf, type, env.program.typeModel.contextType)) return CONTEXT;
    if (value.isNull && hasSuffix(name, '__nullable')) return undefined;
    const general = env.program.models('kfunc-argument').findLast(({ matches }) => matches(parameter));
    if (general) return this.modelled(general);
    if (hasSuffix(name, '__str')) return STRING;
    if (hasSuffix(name, '__map')) return MAP;
    if (baseType(value.type) === RegType.object || kernelStructOf(value.type) !== undefined)
      return objectKind(env, call, parameter);
    if (pointee.kind === 'func_proto') return CALLBACK;

    const hasSize = this.isSize(this.kfunc.prototype.params.at(index + 1), index + 2);
    if (isKfuncScalar(pointee) || isScalarStruct(btf, pointee, env) || (hasSize && pointee.kind === 'void'))
      return hasSize ? SIZED_MEMORY : MEMORY;
    const message = `arg#${index} pointer type ${kindName(pointee.kind)} ${pointee.name} must point to ${hasSize ? 'void, ' : ''}scalar, or struct with scalar`;
    return env.reject('argument-type', 'EINVAL', message, { register: index + 1, expected: pointee.name });
  }
}
