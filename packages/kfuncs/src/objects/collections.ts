import type { GraphRootField, SpecialField, SpecialFieldKind } from '@drybpf/uapi';
import {
  type Call,
  type CallbackRules,
  isNonOwning,
  type KfuncArgument,
  type KfuncArgumentModel,
  type KfuncParameter,
  objectPointer,
  type Register,
  RegType,
  TypeFlag,
} from '@drybpf/verifier';
import { findField, nameOf, offsetOf, pointsToStruct, recorded } from '../types.js';
import { checkOwned, nonOwning, OWNED } from './ownership.js';

const NODE_OF = { bpf_list_head: 'bpf_list_node', bpf_rb_root: 'bpf_rb_node' } as const;
type RootKind = keyof typeof NODE_OF;

/** The register that holds the node, in every kfunc that takes one. */
const NODE_REGISTER = 2;

function fieldAt(call: Call, register: number, kind: SpecialFieldKind): SpecialField {
  const pointer = call.register(register);
  if (!pointer.value.isConstant) {
    const message = `R${register} doesn't have constant offset. ${kind} has to be at the constant offset`;
    call.reject('collection-variable-offset', 'EINVAL', message, { register, field: kind });
  }
  const off = offsetOf(pointer);
  const field = call.fieldsOf(pointer).find((other) => other.kind === kind && other.offset === off);
  if (!field) {
    const message = `${kind} not found at offset=${off >>> 0}`;
    call.reject('collection-field-missing', 'EINVAL', message, { register, field: kind, off });
  }
  return field;
}

function checkRootLocation(call: Call, register: number): void {
  const { type } = call.register(register);
  if (type === OWNED) checkOwned(call, register, true);
  else if (type !== RegType.mapValue) {
    const message = `arg#${register - 1} expected pointer to map value or allocated object`;
    call.reject('collection-root-misplaced', 'EINVAL', message, { register, callee: call.name });
  }
}

function checkLocked(call: Call, register: number, kind: RootKind): void {
  const pointer = call.register(register);
  const { lock } = call;
  if (lock?.owner === (pointer.target.map ?? pointer.target.btf) && lock?.id === pointer.id) return;
  if (lock) call.log('held lock and object are not in the same allocation\n');
  const off = recorded(findField(call, pointer, 'bpf_spin_lock')).offset;
  const code = lock ? 'collection-under-other-lock' : 'collection-not-locked';
  call.reject(code, 'EINVAL', `bpf_spin_lock at off=${off} must be held for ${kind}`, {
    register,
    field: kind,
    off,
  });
}

function root(kind: RootKind): KfuncArgument {
  return {
    check(call: Call, register: number): void {
      checkRootLocation(call, register);
      call.field = fieldAt(call, register, kind);
      checkLocked(call, register, kind);
    },
  };
}

export const listHead = root('bpf_list_head');
export const treeRoot = root('bpf_rb_root');

/** The root that the call's first argument points at. */
function rootOf({ field }: Call): GraphRootField {
  return recorded(field && 'nodeOffset' in field ? field : undefined);
}

/** Checks that the node is the very one through which the root links its values. */
function checkBelongs(call: Call, register: number): void {
  const { kind, value, nodeOffset } = rootOf(call);
  const node = NODE_OF[kind];
  const off = fieldAt(call, register, node).offset;
  const object = call.register(register);
  const expected = `${node} at offset=${nodeOffset} in struct ${nameOf(value)}`;
  if (!call.pointsTo(object.withOffset(0), value, true)) {
    const actual = nameOf(object.pointee);
    const message = `operation on ${kind} expects arg#1 ${expected}, but arg is at offset=${off} in struct ${actual}`;
    call.reject('collection-wrong-value-type', 'EINVAL', message, {
      register,
      expected: nameOf(value),
      actual,
    });
  }
  if (off !== nodeOffset) {
    const message = `arg#1 offset=${off}, but expected ${expected}`;
    call.reject('collection-wrong-node', 'EINVAL', message, { register, off, expected: nodeOffset });
  }
}

export const ownedNode: KfuncArgument = {
  check(call: Call, register: number): void {
    checkOwned(call, register, call.register(register).type === OWNED);
    checkBelongs(call, register);
  },
};

export const nodeInTree: KfuncArgument = {
  check(call: Call, register: number): void {
    const { type, refId } = call.register(register);
    if (!isNonOwning(type) || refId !== 0) {
      call.reject('node-not-in-tree', 'EINVAL', 'rbtree_remove node input must be non-owning ref', {
        register,
      });
    }
    if (call.inLockedCallback) {
      call.reject('tree-changed-in-callback', 'EINVAL', 'rbtree_remove not allowed in rbtree cb', {
        register,
      });
    }
    checkBelongs(call, register);
  },
};

/** Hands the node's reference to the collection, whether or not the insertion succeeds. */
export function insertNode(call: Call): void {
  const { refId } = call.register(NODE_REGISTER);
  if (!call.release(refId, (object) => nonOwning(call, object))) {
    const message = `kfunc ${call.name}#${call.id} reference has not been acquired before`;
    call.reject('node-of-other-frame', 'EINVAL', message, { register: NODE_REGISTER, callee: call.name });
  }
}

export function removedNode(call: Call): Register {
  const { value, nodeOffset } = rootOf(call);
  return objectPointer(value, TypeFlag.allocated).withOffset(nodeOffset);
}

export function borrowedNode(call: Call): Register {
  return nonOwning(call, removedNode(call));
}

export const compareNodes: CallbackRules<Call> = {
  underLock: true,
  arguments: (call) => [borrowedNode(call), borrowedNode(call)],
};

/** A root or a node as the parameter of any other kfunc. The kernel allows none in a module. */
export const strayCollectionArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: (parameter) =>
    Object.entries(NODE_OF).some((structs) => structs.some((name) => pointsToStruct(parameter, name))),
  check(call: Call, register: number, { btf, pointee }: KfuncParameter): void {
    if (!btf.base) call.unsupported(`the ${pointee.name} parameter of ${call.name}`);
    if (pointee.name in NODE_OF) checkRootLocation(call, register);
    else checkOwned(call, register, call.register(register).type === OWNED);
    const message = 'verifier internal error: unexpected btf mismatch in kfunc call';
    call.reject('collection-in-module-kfunc', 'EFAULT', message, { register, callee: call.name });
  },
};
