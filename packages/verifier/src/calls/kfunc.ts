import { isComposite, kindName, type PointerType } from '@drybpf/btf';
import type { ProgramType } from '@drybpf/uapi';
import type { KfuncModel, KfuncSetModel } from '../contracts/models.js';
import type { Kfunc } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { RegType, TypeFlag } from '../state/register-type.js';
import { objectPointer, pointer, type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { markRegisterRead } from '../tracking/liveness.js';
import { pointsToLock } from '../tracking/nullness.js';
import { clearCallerSaved } from '../tracking/operands.js';
import { acquireReference, invalidatePacket, releaseReference } from '../tracking/references.js';
import { isKfuncScalar } from '../types/shapes.js';
import { CallHandle } from './call-handle.js';
import { queueCallback } from './callback.js';
import { KfuncArguments } from './kfunc-arguments.js';
import { PlainKfuncArguments } from './plain-kfunc-arguments.js';
import { checkReturnValue } from './returns.js';
import { passSections } from './sections.js';

/** The kfunc's model, if this program may call it. */
export function findKfuncModel({ program }: Env, { name, sets }: Kfunc): KfuncModel | undefined {
  const familyOf = (type: ProgramType): ProgramType => {
    const { kfuncFamily = type, kfuncFamilyNeeds: rule } = program.index.programType(type) ?? {};
    return rule === undefined || program.kernel.behaviours[rule] ? kfuncFamily : type;
  };
  const applies = ({ programTypes, filter }: KfuncSetModel): boolean =>
    (programTypes === 'all' || programTypes.some((type) => familyOf(type) === familyOf(program.type))) &&
    (filter?.(program, name) ?? true);
  return sets.find(applies)?.kfuncs[name];
}

const KFUNC_TAG = 'bpf_kfunc';

/** Only newer compilers mark kfuncs in BTF. Without marks, a function that no model lists may well be one. */
function mayBeKfunc({ btf, id }: Kfunc): boolean {
  return btf.declTags(id).includes(KFUNC_TAG) || btf.find(KFUNC_TAG, 'decl_tag') === undefined;
}

function admit(env: Env, kfunc: Kfunc): KfuncModel {
  const { name: callee } = kfunc;
  const model = findKfuncModel(env, kfunc);
  if (!model) {
    // All that so early a kernel has built in are modelled.
    const isListComplete = !env.behaviours.hasKfuncArgumentKinds && !kfunc.btf.base;
    if (kfunc.sets.length === 0 && !isListComplete && mayBeKfunc(kfunc)) env.unsupported(`kfunc ${callee}`);
    env.reject('kfunc-not-available', 'EACCES', `calling kernel function ${callee} is not allowed`, {
      callee,
    });
  }
  if (model.destructive && !env.program.capable('sys_boot'))
    env.reject('needs-sys-boot', 'EACCES', 'destructive kfunc calls require CAP_SYS_BOOT capability', {
      callee,
    });
  if (model.sleepable && !env.sleepable && env.behaviours.hasKfuncArgumentKinds)
    env.reject('needs-sleepable', 'EACCES', `program must be sleepable to call sleepable kfunc ${callee}`, {
      callee,
    });
  return model;
}

/** The pointer that the kfunc's BTF says it returns. */
function declaredPointer(env: Env, call: CallHandle, { btf, name }: Kfunc, type: PointerType): Register {
  const pointee = btf.skipModifiers(type.type);
  const { hasKfuncArgumentKinds } = env.behaviours;
  if (pointee.kind === 'void' && hasKfuncArgumentKinds) return UNKNOWN_SCALAR;
  if (pointee.kind === 'struct')
    return objectPointer({ btf, id: pointee.id }, call.resultFlags & ~TypeFlag.readOnly);
  const size = call.resultSize || (hasKfuncArgumentKinds ? btf.sizeOf(pointee.id) : 0);
  if (!size) {
    const message = `kernel function ${name} returns pointer type ${kindName(pointee.kind)} ${pointee.name} is not supported`;
    env.reject('kfunc-prototype', 'EINVAL', message, { callee: name });
  }
  const readOnly = call.resultSize ? call.resultFlags & TypeFlag.readOnly : TypeFlag.readOnly;
  return pointer(RegType.memory | readOnly, { size }).withReference(call.refId);
}

function pointerResult(env: Env, call: CallHandle, model: KfuncModel, declared: Register): Register {
  const { returnsNull } = model;
  const isNullable = typeof returnsNull === 'function' ? returnsNull(call) : returnsNull;
  let result = isNullable
    ? declared.withType(declared.type | TypeFlag.nullable).withId(env.newId())
    : declared;
  if (model.acquire) {
    const id = acquireReference(env);
    result = (isNullable ? result.withId(id) : result).withReference(id);
  }
  return result.id === 0 && pointsToLock(env, result) ? result.withId(env.newId()) : result;
}

function setResult(env: Env, call: CallHandle, kfunc: Kfunc, model: KfuncModel): void {
  const { btf, prototype } = kfunc;
  const type = btf.skipModifiers(prototype.returnType);
  if (model.acquire && !model.result && !(type.kind === 'ptr' && isComposite(btf.skipModifiers(type.type))))
    env.reject('kfunc-prototype', 'EINVAL', 'acquire kernel function does not return PTR_TO_BTF_ID', {
      callee: kfunc.name,
    });
  if (type.kind === 'ptr')
    call.setRegister(
      0,
      pointerResult(env, call, model, model.result?.(call) ?? declaredPointer(env, call, kfunc, type)),
    );
  else if (isKfuncScalar(type)) call.setRegister(0, UNKNOWN_SCALAR);
  else return;
  env.frame.marks.written |= 1;
}

export function callKfunc(env: Env, kfunc: Kfunc): void {
  const { name, id, btf, prototype } = kfunc;
  const model = admit(env, kfunc);
  const call = new CallHandle(env, name, id);
  call.changesPacket = model.changesPacket === true;
  const checker = new (env.behaviours.hasKfuncArgumentKinds ? KfuncArguments : PlainKfuncArguments)(
    env,
    call,
    kfunc,
    model,
  );
  checker.check();

  const { callback } = model;
  if (callback)
    env.withNote(() => {
      queueCallback(env, call, callback);
    }, `kfunc ${name}#${id} failed callback verification`);
  passSections(env, name, model);
  const released = call.releasedRegister;
  if (released && !releaseReference(env, call.register(released).refId))
    env.reject('release-not-held', 'EINVAL', `kfunc ${name}#${id} reference has not been acquired before`, {
      register: released,
      callee: name,
    });
  model.effects?.(call);
  if (model.throws) {
    env.hasThrown = true;
    // The default exception callback returns the cookie.
    if (!env.code.subprograms.some(({ isExceptionCallback }) => isExceptionCallback))
      checkReturnValue(env, 1);
  }

  // Unlike a helper's, a kfunc's argument registers do not count as written.
  clearCallerSaved(env.frame);
  setResult(env, call, kfunc, model);
  prototype.params.forEach(({ type }, index) => {
    markRegisterRead(env, index + 1, btf.sizeOf(type) === 8);
  });
  if (call.changesPacket) invalidatePacket(env);
  for (const followUp of checker.followUps) followUp();
}
