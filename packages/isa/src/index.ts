export { assemble, AssemblyError, type Assembly } from './assembler/assemble.js';
export type { AssembleOptions, KernelSymbol } from './assembler/statement.js';
export { decode, DecodeError, encode, type EncodingOptions } from './encoding.js';
export { HELPER_NAMES, helperId, helperName, type HelperName } from './helper-names.js';
export { INSTRUCTION_SIZE, instruction, wideImmediate, withFields, type Instruction } from './instruction.js';
export * from './opcodes.js';
export { printInstruction, printProgram, type PrintOptions } from './print.js';
