export { type SignMaskCases, alu, isComputable, splitSignMask } from './arithmetic.js';
export { branchTaken, flipJump } from './branches.js';
export { lowHalf, signExtend, signExtend32, truncate, zeroExtend32 } from './casts.js';
export { bitsWithin, contains, isAligned } from './compare.js';
export { branchTakenByConstant, refineByConstant } from './constant-branches.js';
export {
  formatBits,
  formatConstant,
  formatHex,
  formatRanges,
  formatSigned,
  formatUnsigned,
} from './format.js';
export { boundsViolation, withoutBounds } from './invariants.js';
export { addLinkedDelta, addOffset, isImpossibleOffset, keepOffset, subtractOffset } from './offsets.js';
export { bitsOfRange, fromBits, range, withSignedRange } from './ranges.js';
export { refine, refineSelf } from './refine.js';
export { withScalarRules } from './rules.js';
export {
  type ExactScalar,
  type Scalar,
  UNKNOWN,
  ZERO,
  bitsEqual,
  constant,
  constant64,
  constantBig,
  equals,
} from './scalar.js';
export { sync } from './sync.js';
