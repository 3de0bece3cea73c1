export { compareAnswers, type Difference, type OurAnswer } from './compare.js';
export { encodeLoad, type LoadOptions } from './encode.js';
export { askKernel, type KernelAnswer } from './guest.js';
export { readRecordings, type Recording, saveRecording } from './recordings.js';
