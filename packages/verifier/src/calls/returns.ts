import type { TypeRef } from '@drybpf/uapi';
import type { ReturnRange } from '../contracts/program.js';
import type { Refusal } from '../contracts/rejection.js';
import { bitsOfRange, bitsWithin, formatBits } from '../domain/index.js';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { previousTurn, widen } from '../explore/widening.js';
import { checkPointerOffset } from '../memory/offsets.js';
import { RegType, typeName } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import { markRegisterRead } from '../tracking/liveness.js';
import { useRegister } from '../tracking/operands.js';
import { markPrecise } from '../tracking/precision.js';
import { dropReference } from '../tracking/references.js';

/** Each range that such a kernel asks for is all the values of some low bits, or else one value. */
function checkBits(env: Env, register: number, { min, max, note }: ReturnRange, when: string): void {
  const { value } = env.frame.registers[register];
  if (env.state.frames.length > 1) markPrecise(env, register);
  if (bitsWithin(min, max, value)) return;
  const found = value.hasUnknownBits ? 'unknown scalar value' : `value ${formatBits(value)}`;
  const place = when.replace('async callback return', 'async callback');
  const problem = `${place} the register R${register} has ${found} should have been in ${formatBits(bitsOfRange(min, max))}`;
  env.reject('return-range', 'EINVAL', note ? `${problem}\n${note}` : problem, { register, min, max });
}

function checkRange(
  env: Env,
  register: number,
  range: ReturnRange,
  when: string,
  as?: Partial<Refusal>,
): void {
  if (!env.behaviours.checksReturnsByRange) {
    checkBits(env, register, range, when);
    return;
  }
  const { min, max, low32, note } = range;
  const { value } = env.frame.registers[register];
  markPrecise(env, register);
  if (low32 ? min <= value.s32Min && value.s32Max <= max : min <= value.smin && value.smax <= max) return;
  const { smin, smax } = value.exact();
  const bounds = (value.hasSignedMin ? ` smin=${smin}` : '') + (value.hasSignedMax ? ` smax=${smax}` : '');
  const problem = `${when} the register R${register} has${bounds || ' unknown scalar value'} should have been in [${min}, ${max}]`;
  const message = note ? `${problem}\n${note}` : problem;
  env.refuse({ code: 'return-range', errno: 'EINVAL', message, operands: { register, min, max }, ...as });
}

/** The struct to which the outermost frame may return a referenced pointer. */
function returnableStruct({ program, state }: Env): TypeRef | undefined {
  const { returns } = program.rules;
  const { subprogram, role } = state.frames[0].activation;
  return typeof returns === 'object' && subprogram === 0 && role === 'function'
    ? returns.orReference
    : undefined;
}

/** A reference that is returned is no leak. `checkReturnValue` then refuses one of the wrong type. */
export function handOverResult(env: Env): void {
  const { refId } = env.frame.registers[0];
  if (refId !== 0 && returnableStruct(env)) dropReference(env.frame, refId);
}

function returnsReference(env: Env, { refId, target }: Register): boolean {
  const struct = refId === 0 ? undefined : returnableStruct(env);
  return struct !== undefined && target.btf?.type(target.typeId) === struct.btf.type(struct.id);
}

/** What is no reference to the struct must be NULL. */
function checkNull(env: Env, register: number, range: ReturnRange, { btf, id }: TypeRef): void {
  const code = 'return-not-reference';
  const { isScalar, type } = env.frame.registers[register];
  const operands = { register, struct: btf.type(id).name };
  const message = `At program exit the register R${register} is not a known value (${typeName(type)})`;
  if (!isScalar) env.reject(code, 'EINVAL', message, operands);
  checkRange(env, register, range, 'At program exit', { code, operands });
}

/** Checks what the outermost frame returns, or what a throw makes the program return. */
export function checkReturnValue(env: Env, register: number): void {
  const { subprogram, role } = env.state.frames[0].activation;
  const endsProgram = subprogram === 0 || role === 'exception-callback';
  const { returns } = env.program.rules;
  if (endsProgram && returns === 'nothing') return;

  const value = useRegister(env, register);
  if (env.leaks(value))
    env.reject('pointer-leak', 'EACCES', `R${register} leaks addr as return value`, { register });
  const checkScalar = (when: string, what: string): void => {
    if (!value.isScalar)
      env.reject(
        'return-pointer',
        'EINVAL',
        `${when} the register R${register} is not a ${what} value (${typeName(value.type)})`,
        { register },
      );
  };
  if (role === 'async-callback') {
    checkScalar('At async callback return', 'known');
    checkRange(env, register, { min: 0, max: 0 }, 'At async callback return');
  } else if (!endsProgram) {
    checkScalar('At subprogram exit', 'scalar');
  } else if (returnsReference(env, value)) {
    checkPointerOffset(env, register, false);
  } else if (typeof returns === 'object' && returns.orReference) {
    checkNull(env, register, returns, returns.orReference);
  } else if (typeof returns === 'object') {
    checkScalar('At program exit', 'known');
    checkRange(
      env,
      register,
      subprogram === 0 ? returns : { ...returns, note: undefined },
      'At program exit',
    );
  }
}

/** Leaves the innermost frame, and gives the instruction to go on at. */
export function returnToCaller(env: Env): number {
  const { state, frame: callee, output } = env;
  const { index, role, callSite } = callee.activation;
  const caller = state.frames[index - 1];
  const result = callee.registers[0];
  if (result.type === RegType.stack)
    env.reject('stack-pointer-escape', 'EINVAL', 'cannot return stack pointer to the caller', {
      register: 0,
    });

  const isCallback = role === 'callback';
  if (isCallback) {
    if (!result.isScalar) env.reject('return-pointer', 'EACCES', 'R0 not a scalar value', { register: 0 });
    markRegisterRead(env, 0, true);
    checkRange(env, 0, { min: 0, max: 1 }, 'At callback return');
  } else {
    caller.registers[0] = result;
    caller.marks.inherit(0, callee.marks, 0);
    caller.references = callee.references;
  }

  const mayRunAgain = isCallback && env.code.has(callSite, Note.forcesCheckpoint);
  const next = mayRunAgain ? callSite : callSite + 1;
  if (output.traces)
    env.log(
      `returning from callee:\n${output.frameText(callee)}to caller at ${next}:\n${output.frameText(caller)}`,
    );
  state.frames.pop();
  env.follow(state);
  if (mayRunAgain) widen(env, previousTurn(env, state, callSite), state);
  return next;
}
