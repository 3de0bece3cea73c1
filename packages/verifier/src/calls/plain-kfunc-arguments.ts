// A kfunc's arguments without `hasKfuncArgumentKinds`: the register's type decides how a pointer is checked,
// and a trusted argument is one that holds a reference.
import { type BtfType, isComposite, kindName } from '@drybpf/btf';
import type { KfuncModel } from '../contracts/models.js';
import type { Kfunc } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { checkBufferAndSize } from '../memory/indirect.js';
import { holdsStruct, kernelStruct } from '../memory/object.js';
import { checkArgumentOffset } from '../memory/offsets.js';
import { findUnguardedDynptr } from '../memory/unguarded-dynptr.js';
import { baseType, isSocket, kernelStructOf, RegType, TypeFlag } from '../state/register-type.js';
import { markPrecise } from '../tracking/precision.js';
import { hasSuffix, isKfuncScalar, isScalarStruct } from '../types/shapes.js';
import type { CallHandle } from './call-handle.js';
import {
  checkContextArgument,
  checkMemoryArgument,
  forEachArgument,
  namesContext,
  refuseArgument,
} from './untagged-arguments.js';

function label({ kind, name }: BtfType): string {
  return `${kindName(kind)} ${name}`;
}

function socketStruct(type: number): string | undefined {
  return isSocket(baseType(type)) ? kernelStructOf(type) : undefined;
}

export class PlainKfuncArguments {
  readonly followUps: readonly (() => void)[] = [];

  constructor(
    private readonly env: Env,
    private readonly call: CallHandle,
    private readonly kfunc: Kfunc,
    private readonly model: KfuncModel,
  ) {}

  check(): void {
    const { env, call, model } = this;
    const {
      name,
      btf,
      prototype: { params },
    } = this.kfunc;
    forEachArgument(env, btf, { name, params }, (register, pointee) => {
      this.checkPointer(register, pointee);
    });
    params.forEach((parameter, index) => {
      if (parameter.name === 'rdonly_buf_size' || parameter.name === 'rdwr_buf_size')
        this.takeResultSize(index + 1, parameter.name === 'rdonly_buf_size');
    });
    if (model.release && call.refId === 0)
      env.reject(
        'release-unreferenced',
        'EINVAL',
        `release kernel function ${name} expects refcounted PTR_TO_BTF_ID`,
        { register: 1 },
      );
    if (model.sleepable && !env.sleepable)
      env.reject('needs-sleepable', 'EINVAL', `kernel function ${name} is sleepable but the program is not`, {
        callee: name,
      });
  }

  private takeResultSize(register: number, isReadOnly: boolean): void {
    const { env, call } = this;
    const { value } = call.register(register);
    if (!value.isConstant)
      env.reject('argument-not-constant', 'EINVAL', `R${register} is not a const`, { register });
    call.resultSize = value.low >>> 0;
    if (isReadOnly) call.resultFlags |= TypeFlag.readOnly;
    markPrecise(env, register);
  }

  private checkPointer(register: number, pointee: BtfType): void {
    const {
      env,
      call,
      model,
      kfunc: { btf, prototype },
    } = this;
    const { type, refId } = call.register(register);
    const isObject = type === RegType.object || socketStruct(type) !== undefined;
    if (model.trustedArgs && isObject && refId === 0)
      env.reject('untrusted-argument', 'EINVAL', `R${register} must be referenced`, { register });
    const isReleased = model.release === true && refId !== 0;
    const isExact = isReleased || model.trustedArgs === true;
    checkArgumentOffset(env, register, isExact && type === RegType.object);
    call.noteReference(register);
    if (isReleased) call.releasedRegister = register;

    const index = register - 1;
    const own = model.arguments?.[index];
    if (own)
      own.check(call, register, { index, name: prototype.params[index].name, btf, pointee, kfunc: model });
    else if (namesContext(env, pointee)) checkContextArgument(env, register);
    else if (isObject && type === baseType(type)) this.checkObject(register, pointee, isExact);
    else this.checkMemory(register, pointee);
  }

  private checkObject(register: number, pointee: BtfType, isExact: boolean): void {
    const { env, kfunc } = this;
    const subject = `kernel function ${kfunc.name} args#${register - 1}`;
    if (!isComposite(pointee))
      refuseArgument(
        env,
        register,
        pointee.name,
        `${subject} pointer type ${label(pointee)} is not supported`,
      );
    const pointer = env.frame.registers[register];
    const socket = socketStruct(pointer.type);
    const { btf, id } = socket === undefined ? pointer.pointee : kernelStruct(env, socket);
    const actual = btf.skipModifiers(id);
    if (holdsStruct(env, { btf, id: actual.id }, pointer, { btf: kfunc.btf, id: pointee.id }, isExact))
      return;
    const message = `${subject} expected pointer to ${label(pointee)} but R${register} has a pointer to ${label(actual)}`;
    env.reject('argument-struct', 'EINVAL', message, { register, expected: pointee.name });
  }

  private checkMemory(register: number, pointee: BtfType): void {
    const {
      env,
      kfunc: { btf, prototype },
    } = this;
    const refuse = (problem: string): never =>
      refuseArgument(
        env,
        register,
        pointee.name,
        `arg#${register - 1} pointer type ${label(pointee)} ${problem}`,
      );
    const { registers } = env.frame;
    if (pointee.name === 'bpf_dynptr_kern') {
      if (registers[register].type !== RegType.stack) refuse('not to stack');
      const { kind } =
        findUnguardedDynptr(env, registers[register]) ?? refuse('must be valid and initialized');
      if (kind !== 'local') refuse('points to unsupported dynamic pointer type');
      return;
    }
    const hasSize =
      hasSuffix(prototype.params.at(register)?.name ?? '', '__sz') && registers[register + 1].isScalar;
    if (
      !isKfuncScalar(pointee) &&
      !isScalarStruct(btf, pointee, env) &&
      !(hasSize && pointee.kind === 'void')
    )
      refuse(`must point to ${hasSize ? 'void, ' : ''}scalar, or struct with scalar`);
    const note = `arg#${register - 1} arg#${register} memory, len pair leads to invalid memory access`;
    if (hasSize)
      env.withNote(
        () => {
          checkBufferAndSize(env, register);
        },
        note,
        'EINVAL',
      );
    else checkMemoryArgument(env, register, btf, pointee);
  }
}
