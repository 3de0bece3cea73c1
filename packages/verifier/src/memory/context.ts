import { UNKNOWN, withSignedRange } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { Rejected } from '../environment/outcomes.js';
import { mayBeNull, RegType, typeName } from '../state/register-type.js';
import { pointer, type Register, scalar, UNKNOWN_SCALAR } from '../state/register.js';
import { type AccessRequest, checkNoLeak, NO_REGISTER, refuseWrite } from './access-request.js';
import { refuseNegativeIndex } from './bounds.js';
import { checkPointerOffset } from './offsets.js';
import { knownType } from './trust.js';

/** A global function or an asynchronous callback starts without references, so it cannot read these either. */
function heldArgument(env: Env, owned: number, { register, off }: AccessRequest): number {
  const refId = env.argumentReferences[owned];
  if (env.frame.references.some(({ id }) => id === refId)) return refId;
  const message = `invalid bpf_context access off=${off}. Reference may already be released`;
  env.reject('released-argument', 'EACCES', message, { register, off });
}

export function accessContext(env: Env, request: AccessRequest): Register {
  const { register, off, size, write, operand } = request;
  checkNoLeak(env, request, 'ctx');
  checkPointerOffset(env, register, false);
  const field = env.program.rules.context(request, env);
  if (!field) {
    const message = `invalid bpf_context access off=${off} size=${size}`;
    env.log(`${message}\n`);
    env.output.sourceLine(env.insn);
    const operands = { register, off, size, access: write ? 'write' : 'read' };
    throw new Rejected({ code: 'invalid-context-access', errno: 'EACCES', message, operands }, env.insn);
  }
  const refId = field.owned === undefined ? 0 : heldArgument(env, field.owned, request);
  if (write || operand === NO_REGISTER) return UNKNOWN_SCALAR;
  const { type, pointee, range } = field;
  if (type === RegType.scalar) return range ? scalar(withSignedRange(UNKNOWN, ...range)) : UNKNOWN_SCALAR;
  const loaded = pointer(knownType(env, type), pointee && { btf: pointee.btf, typeId: pointee.id });
  if (refId !== 0) return loaded.withReference(refId);
  return mayBeNull(type) ? loaded.withId(env.newId()) : loaded;
}

/** A socket is read like a context: as the fields of a struct that stands for the kernel's own. */
export function accessSocket(env: Env, request: AccessRequest): void {
  const { register, pointer: socket, off, size } = request;
  if (request.write) refuseWrite(env, register, socket);
  if (socket.value.smin < 0) refuseNegativeIndex(env, register);
  const fields = env.program.models('socket-fields').at(-1) ?? env.unsupported('socket fields');
  if (fields.allows(socket.type, request)) return;
  const message = `R${register} invalid ${typeName(socket.type)} access off=${off} size=${size}`;
  env.reject('invalid-socket-access', 'EACCES', message, { register, off, size });
}
