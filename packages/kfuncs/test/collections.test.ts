import { describe, expect, test } from 'vitest';
import { allocate, drop, verifier } from './support.js';

const holder = {
  value: {
    list: 'bpf_list_head __contains(item, link)',
    tree: 'bpf_rb_root __contains(leaf, node)',
    lock: 'bpf_spin_lock',
  },
};
const verify = verifier({
  structs: {
    item: { link: 'bpf_list_node', spare: 'bpf_list_node', key: 'u64' },
    other: { link: 'bpf_list_node' },
    leaf: { node: 'bpf_rb_node', key: 'u64', references: 'bpf_refcount' },
  },
  maps: { first: holder, second: holder },
});

const [LIST, TREE, LOCK] = [0, 16, 32];
const [ITEM_KEY, LEAF_KEY] = [48, 32];
const lock = (map = 'first') => `\nr1 = map[${map}][0]+${LOCK}\ncall bpf_spin_lock\n`;
const unlock = (map = 'first') => `\nr1 = map[${map}][0]+${LOCK}\ncall bpf_spin_unlock\n`;
const onRoot = (root, kfunc, node = 'r6') => `
  r1 = map[first][0]+${root}
  r2 = ${node}
  r3 = 0
  r4 = 0
  call ${kfunc}
`;
const locked = (body) => lock() + body + unlock();

describe('lists', () => {
  const push = onRoot(LIST, 'bpf_list_push_back_impl');
  const pop = onRoot(LIST, 'bpf_list_pop_front', '0');

  test.each(['front', 'back'])('take over a node that is pushed to the %s', (end) => {
    expect(verify(allocate('r6', 'item') + locked(onRoot(LIST, `bpf_list_push_${end}_impl`)))).toBeAccepted();
  });

  test('lend a pushed node until the lock is dropped', () => {
    const read = `r0 = *(u64 *)(r6 + ${ITEM_KEY})`;
    expect(verify(allocate('r6', 'item') + locked(push + read))).toBeAccepted();
    expect(verify(allocate('r6', 'item') + locked(push) + read)).toBeRejected(
      "R6 invalid mem access 'scalar'",
    );
  });

  test('cannot take a node twice', () => {
    expect(verify(allocate('r6', 'item') + locked(push + push))).toBeRejected({ code: 'object-not-owned' });
  });

  test('hand over a popped node', () => {
    const popped = `${locked(`${pop} r6 = r0`)} if r6 == 0 goto done`;
    expect(verify(`${popped} ${drop('r6')} done:`)).toBeAccepted();
    expect(verify(`${popped}\ndone:`)).toBeRejected('Unreleased reference');
  });

  test('need their lock', () => {
    expect(verify(pop)).toBeRejected({
      code: 'collection-not-locked',
      message: 'bpf_spin_lock at off=32 must be held for bpf_list_head',
    });
  });

  test('need their own lock', () => {
    expect(verify(lock('second') + pop + unlock('second'))).toBeRejected({
      code: 'collection-under-other-lock',
      message: 'held lock and object are not in the same allocation\nbpf_spin_lock at off=32',
    });
  });

  test('are found by their exact offset', () => {
    expect(verify(locked(onRoot(8, 'bpf_list_pop_back', '0')))).toBeRejected({
      code: 'collection-field-missing',
      message: 'bpf_list_head not found at offset=8',
    });
  });

  test('do not live on the stack', () => {
    expect(verify('r1 = r10\ncall bpf_list_pop_back')).toBeRejected({ code: 'collection-root-misplaced' });
  });

  test('hold one type', () => {
    expect(verify(allocate('r6', 'other') + locked(push))).toBeRejected({
      code: 'collection-wrong-value-type',
      message:
        'operation on bpf_list_head expects arg#1 bpf_list_node at offset=0 in struct item, but arg is at offset=0 in struct other',
    });
  });

  test('link it through one member', () => {
    expect(verify(`${allocate('r6', 'item')} r6 += 24 ${locked(push)}`)).toBeRejected({
      code: 'collection-wrong-node',
      message: 'arg#1 offset=24, but expected bpf_list_node at offset=0 in struct item',
    });
  });
});

describe('trees', () => {
  const add = `
    r1 = map[first][0]+${TREE}
    r2 = r6
    r3 = subprog[less]
    r4 = 0
    r5 = 0
    call bpf_rbtree_add_impl
  `;
  const first = `${onRoot(TREE, 'bpf_rbtree_first', '0')} r6 = r0\n`;
  const remove = onRoot(TREE, 'bpf_rbtree_remove');
  const adding = (body, after = '') =>
    verify(allocate('r6', 'leaf') + locked(add + after), {}, `less:\n${body}\nexit`);

  test('give two nodes to the comparison', () => {
    const result = adding(`
      r1 = *(u64 *)(r1 + ${LEAF_KEY})
      r2 = *(u64 *)(r2 + ${LEAF_KEY})
      r0 = 1
      if r1 < r2 goto +1
      r0 = 0
    `);
    expect(result).toBeAccepted();
  });

  test('want a boolean from it', () => {
    expect(adding('r0 = 2')).toBeRejected('At callback return the register R0 has smin=2 smax=2');
  });

  test('keep it from the lock', () => {
    expect(adding(`${unlock()} r0 = 0`)).toBeRejected("can't spin_{lock,unlock} in rbtree cb");
  });

  test('keep it from removing nodes', () => {
    expect(adding(`r6 = r1 ${remove} r0 = 0`)).toBeRejected({ code: 'tree-changed-in-callback' });
  });

  test('may fail to remove a node', () => {
    const removed = `${lock()} ${first} if r6 == 0 goto empty ${remove} r6 = r0 ${unlock()}`;
    const empty = `goto done\nempty: ${unlock()} done:`;
    expect(verify(`${removed} if r6 == 0 goto done ${drop('r6')} ${empty}`)).toBeAccepted();
    expect(verify(`${removed} r0 = *(u64 *)(r6 + ${LEAF_KEY})\n${empty}`)).toBeRejected(
      "R6 invalid mem access 'ptr_or_null_'",
    );
  });

  test('remove only their own nodes', () => {
    expect(verify(allocate('r6', 'leaf') + locked(remove))).toBeRejected({ code: 'node-not-in-tree' });
  });

  test('may fail to share a node that they hold', () => {
    const result = adding(
      'r0 = 0',
      `r1 = r6
       r2 = 0
       call bpf_refcount_acquire_impl
       r0 = *(u64 *)(r0 + ${LEAF_KEY})`,
    );
    expect(result).toBeRejected("R0 invalid mem access 'ptr_or_null_'");
  });

  test('allow no other kfunc under the lock', () => {
    expect(verify(locked(allocate('r6', 'leaf')))).toBeRejected(
      'function calls are not allowed while holding a lock',
    );
  });
});
