// Shrunk programs that the campaigns found, with the answers of Linux 6.12. `replay` confirms them.
import { verifyAssembly } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';

describe('a callback that is never called', () => {
  const loop = (count, callback) => `
    r1 = ${count}
    r2 = subprog[${callback}]
    r3 = 0
    r4 = 0
    call bpf_loop
  `;
  const defined = (name, length = 2) => `${name}:\n${'r0 = 0\n'.repeat(length - 1)}exit\n`;
  const LOST = { code: 'dead-callback', errno: 'EFAULT' };

  test('is harmless when no other function is left', () => {
    expect(verifyAssembly(`${loop(0, 'unused')} exit\n${defined('unused')}`)).toBeAccepted();
  });

  const main = `${loop(0, 'unused')} call used\nexit\n`;

  test('fails the load when it is the last function', () => {
    expect(verifyAssembly(main + defined('used') + defined('unused'))).toBeRejected(LOST);
  });

  test('is harmless when the next function takes its place', () => {
    expect(verifyAssembly(main + defined('unused') + defined('used'))).toBeAccepted();
  });

  test('fails the load even if no helper is given it', () => {
    const source = `r2 = subprog[unused]\ncall used\nexit\n${defined('used')}${defined('unused')}`;
    expect(verifyAssembly(source)).toBeRejected(LOST);
  });

  test('after other dead code, leaves an address that is as far into the functions that follow', () => {
    const source = (length) => `
      ${loop(0, 'first')} ${loop(0, 'second')} call third
      call fourth
      exit
      ${defined('first', length)} ${defined('second')}
      third: ${loop(1, 'fourth')} exit
      ${defined('fourth')}
    `;
    // `third` has 7 slots, and 18 more once its loop is inlined.
    expect(verifyAssembly(source(7))).toBeRejected(LOST);
    expect(verifyAssembly(source(25))).toBeAccepted();
  });
});

// A flaw of Linux's that we keep: with the top bit set, r3 is negative and r0 is not, so a run reads through r0.
describe('a sign-extending fill', () => {
  const source = (unlink) => `
    call bpf_get_prandom_u32
    w0 = w0
    *(u64 *)(r10 - 8) = r0
    r3 = *(s32 *)(r10 - 8)
    ${unlink}
    if r3 s>= 0 goto out
    if r0 s< 0 goto out
    r0 = *(u64 *)(r0 + 0)
    out:
    r0 = 0
    exit
  `;

  test('stays linked to the register that was spilled', () => {
    expect(verifyAssembly(source(''))).toBeAccepted();
  });

  test('is unlinked by arithmetic', () => {
    expect(verifyAssembly(source('r3 -= 0'))).toBeRejected("R0 invalid mem access 'scalar'");
  });
});

// Another one: r8 is not yet known to matter when the inner loop's state prunes the path that changed it.
describe('an index that changes in a loop over an iterator', () => {
  const onIterator = (name) => `r1 = r10\nr1 += -8\ncall bpf_iter_num_${name}`;
  const verify = (innerLoop) =>
    verifyAssembly(
      `
      r8 = 5
      r2 = 0
      r3 = 4
      ${onIterator('new')}
      outer:
      ${onIterator('next')}
      if r0 == 0 goto done
      r1 = map[input][0]+0
      r3 = *(u32 *)(r1 + 24)
      r5 = 5
      if r3 != 0 goto use
      goto inner
      use:
      r1 += r8
      r8 = *(u16 *)(r1 + 4)
      inner:
      ${innerLoop}
      outer_end:
      goto outer
      done:
      ${onIterator('destroy')}
      r0 = 0
      exit
    `,
      { type: 'xdp', maps: { input: { data: new Uint8Array(32) } } },
    );

  test('goes unchecked when a may_goto loop follows', () => {
    expect(verify('may_goto outer_end\nif r5 s>= 0 goto inner')).toBeAccepted();
  });

  test('is refused without that loop', () => {
    expect(verify('')).toBeRejected({ errno: 'EACCES' });
  });
});
