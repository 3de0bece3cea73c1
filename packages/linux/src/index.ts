export { ObjectError, openObject, SettingError } from '@drybpf/loader';
export { BUNDLED_KERNELS, loadBundledKernel } from './bundled.js';
export { KernelError, withCpus, type LinuxKernel } from './kernel.js';
export { explainVerdicts, findMissing, type KernelVerdict, type Missing } from './differences.js';
export { standardModels } from './models.js';
export { kernelNotes } from './notes.js';
export { prepareVerification } from './prepare.js';
export type {
  ProgramOptions,
  ProgramReport,
  RefusedReport,
  Verification,
  VerificationOptions,
  VerifiedReport,
} from './prepare.js';
export { verifyObject, type ObjectReport, type VerifyObjectOptions } from './verify-object.js';
