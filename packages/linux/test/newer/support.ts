import { verifyAssembly, verifyFixture } from '@drybpf/test-kit';
import { loadBundledKernel } from '../../src/index.js';
import { deriveKernel } from '../../src/kernel.js';
import { profileFor } from '../../src/profiles.js';

export const next = await loadBundledKernel('next');

/** The types of `next`, under the rules of another release. */
export const released = (release) =>
  deriveKernel(next, { release, behaviours: profileFor(release).behaviours });

/** Verifies lines that `;` separates, on `next`. They return 0, unless they end in an `exit` of their own. */
export function verify(source, options = {}) {
  const lines = source.replaceAll(';', '\n');
  const whole = lines.endsWith('exit') ? lines : `${lines}\nr0 = 0\nexit`;
  return verifyAssembly(whole, { type: 'sched_cls', kernel: next, ...options });
}

export const verifierOf = (name, kernel) => (program) =>
  verifyFixture(new URL(`fixtures/${name}.bpf.o`, import.meta.url), program, { kernel });
