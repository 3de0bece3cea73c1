import { addMatchers } from './matchers.js';

export type { MapSpec } from '@drybpf/assembly';
export { EXIT_IF_NULL, lookup, RETURN_0, stackPointer } from './snippets.js';
export {
  type AssemblyOptions,
  type AssemblyResult,
  earlierKernel,
  type FixtureOptions,
  kernel,
  verifyAssembly,
  verifyFixture,
} from './verify.js';

addMatchers();
