import type { Instruction } from '@drybpf/isa';
import type { ErrnoName, SpecialField, TypeRef } from '@drybpf/uapi';
import type { ModelledProgram, Path } from '../contracts/models.js';
import type { Access, SlotAddress } from '../contracts/path.js';
import type { Operands } from '../contracts/rejection.js';
import type { Env } from '../environment/env.js';
import { accessMemory } from '../memory/access.js';
import type { Span } from '../memory/bounds.js';
import { createDynptr, readDynptr, releaseDynptr } from '../memory/dynptr.js';
import { checkBuffer, checkSizedBuffer } from '../memory/indirect.js';
import { checkConstantString } from '../memory/map-value.js';
import { holdsStruct, kernelStruct } from '../memory/object.js';
import { checkAlignment, checkPointerOffset } from '../memory/offsets.js';
import { mayAccessPacket } from '../memory/packet.js';
import { locateSlots } from '../memory/stack-bounds.js';
import {
  createUnguardedDynptr,
  readUnguardedDynptr,
  releaseUnguardedDynptr,
} from '../memory/unguarded-dynptr.js';
import type { Dynptr } from '../state/dynptr.js';
import type { Register } from '../state/register.js';
import { objectSlot, type Slot, type StackObject } from '../state/slot.js';
import type { Lock } from '../state/state.js';
import type { DynptrKind } from '../state/target.js';
import { markSlotRead } from '../tracking/liveness.js';
import { fieldsOf } from '../tracking/nullness.js';
import { markPrecise } from '../tracking/precision.js';
import { acquireReference, releaseReference } from '../tracking/references.js';
import { isScalarStruct } from '../types/shapes.js';
import { isInLockedCallback, restoreInterrupts, saveInterrupts } from './sections.js';

/** The current path, as models see it. The contracts say what each member does. */
export class PathHandle implements Path {
  /** The stack that the call will initialise. */
  filled: Span | undefined = undefined;
  maxSize = 0;

  constructor(protected readonly env: Env) {}

  get program(): ModelledProgram {
    return this.env.program;
  }
  get instruction(): Instruction {
    return this.env.instruction;
  }
  get sleepable(): boolean {
    return this.env.sleepable;
  }
  get inRcu(): boolean {
    return this.env.inRcu;
  }
  get inLockedCallback(): boolean {
    return isInLockedCallback(this.env);
  }
  get invalidated(): Register {
    return this.env.invalidated;
  }
  get lock(): Lock | undefined {
    return this.env.state.sections.lock;
  }
  set lock(lock: Lock | undefined) {
    this.env.state.sections = { ...this.env.state.sections, lock };
  }

  log(text: string): void {
    this.env.log(text);
  }
  reject(code: string, errno: ErrnoName, message: string, operands?: Operands): never {
    this.env.reject(code, errno, message, operands);
  }
  unsupported(feature: string): never {
    this.env.unsupported(feature);
  }

  register(register: number): Register {
    return this.env.frame.registers[register];
  }
  setRegister(register: number, value: Register): void {
    this.env.frame.registers[register] = value;
  }
  updateRegisters(update: (register: Register) => Register): void {
    this.env.state.updateRegisters(update);
  }
  markPrecise(register: number): void {
    if (!this.register(register).isScalar) this.reject('verifier-bug', 'EFAULT', '', { register });
    markPrecise(this.env, register);
  }
  newId(): number {
    return this.env.newId();
  }
  acquire(): number {
    return acquireReference(this.env);
  }
  release(refId: number, update?: (register: Register) => Register): boolean {
    return releaseReference(this.env, refId, update);
  }
  saveInterrupts(): number {
    return saveInterrupts(this.env);
  }
  restoreInterrupts(id: number): void {
    restoreInterrupts(this.env, id);
  }

  fieldsOf(pointer: Register): readonly SpecialField[] {
    return fieldsOf(this.env, pointer);
  }
  mayAccessPacket(access: Access): boolean {
    return mayAccessPacket(this.env, access);
  }
  kernelStruct(name: string): TypeRef {
    return kernelStruct(this.env, name);
  }
  pointsTo(pointer: Register, type: TypeRef, exact: boolean): boolean {
    return holdsStruct(this.env, pointer.pointee, pointer, type, exact);
  }
  isScalarStruct({ btf, id }: TypeRef): boolean {
    return isScalarStruct(btf, btf.type(id), this.env);
  }

  checkOffset(register: number, allowConstant: boolean): void {
    checkPointerOffset(this.env, register, allowConstant);
  }
  checkAlignment(register: number, size: number): void {
    checkAlignment(this.env, register, this.register(register), 0, size);
  }
  checkBuffer(register: number, size: number, access: Access, fills?: boolean): void {
    this.filled = checkBuffer(this.env, register, size, { access, zeroSize: false, fills }) ?? this.filled;
  }
  checkSizedBuffer(
    register: number,
    access: Access,
    { zeroSize, fills }: { zeroSize: boolean; fills?: boolean },
  ): void {
    this.maxSize = this.register(register).value.umax;
    this.filled = checkSizedBuffer(this.env, register, { access, zeroSize, fills }) ?? this.filled;
  }
  checkString(register: number): string {
    return checkConstantString(this.env, register);
  }

  locateSlots(register: number, count: number, what: string): SlotAddress | 'misplaced' | 'unallocated' {
    return locateSlots(this.env, this.register(register), count, what);
  }
  slot({ frame, index }: SlotAddress): Slot {
    return this.env.state.frames[frame].stack[index];
  }
  overwriteSlots(register: number, count: number): void {
    for (let slot = 0; slot < count; slot++) accessMemory(this.env, register, slot * 8, 8, true);
  }
  markSlotRead({ frame, index }: SlotAddress): void {
    markSlotRead(this.env, this.env.state.frames[frame].marks, index);
    this.env.output.touched.addSlot(index);
  }
  writeSlot({ frame, index }: SlotAddress, object: StackObject | undefined): void {
    const owner = this.env.state.frames[frame];
    owner.setSlot(index, objectSlot(object));
    owner.marks.markSlotWritten(index);
    this.env.output.touched.addSlot(index);
  }
  updateSlot({ frame, index }: SlotAddress, object: StackObject): void {
    this.env.state.frames[frame].setSlot(index, objectSlot(object));
  }

  createDynptr(register: number, kind: DynptrKind, refId?: number | 'acquire'): void {
    (this.env.behaviours.guardsDynptrs ? createDynptr : createUnguardedDynptr)(
      this.env,
      register,
      kind,
      refId,
    );
  }
  readDynptr(register: number, options?: { kind?: DynptrKind; mutates?: boolean }): Dynptr {
    return (this.env.behaviours.guardsDynptrs ? readDynptr : readUnguardedDynptr)(
      this.env,
      register,
      options,
    );
  }
  releaseDynptr(register: number): void {
    (this.env.behaviours.guardsDynptrs ? releaseDynptr : releaseUnguardedDynptr)(this.env, register);
  }
}
