// Shrunk programs on which the verifier once differed from Linux 6.12. `replay` confirms the answers.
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
