import { ProgramFlag, type Kernel } from '@drybpf/uapi';
import { parseMessage, type Message } from './messages.js';

export type Mode = 'priv' | 'unpriv';

export const TEST_DATA_LEN = 64;
/** As an expected return value, it stands for any. */
export const POINTER_VALUE = 0xcafe4a;

const RETURN_VALUES = new Map([
  ['INT_MIN', -(2 ** 31)],
  ['POINTER_VALUE', POINTER_VALUE],
  ['TEST_DATA_LEN', TEST_DATA_LEN],
]);

const FLAGS = new Map<string, number>([
  ['BPF_F_STRICT_ALIGNMENT', ProgramFlag.strictAlignment],
  ['BPF_F_ANY_ALIGNMENT', ProgramFlag.anyAlignment],
  ['BPF_F_TEST_RND_HI32', ProgramFlag.testRandomHi32],
  ['BPF_F_TEST_STATE_FREQ', ProgramFlag.testStateFrequency],
  ['BPF_F_SLEEPABLE', ProgramFlag.sleepable],
  ['BPF_F_XDP_HAS_FRAGS', ProgramFlag.xdpHasFrags],
  ['BPF_F_TEST_REG_INVARIANTS', ProgramFlag.testRegisterInvariants],
]);

const ARCHITECTURES = ['X86_64', 'ARM64', 'RISCV64'];

/** What one mode of a program must do. */
export interface Expectation {
  readonly fails?: boolean;
  readonly messages?: readonly Message[];
  readonly returnValue?: number;
  readonly checksXlated?: boolean;
  readonly checksJited?: boolean;
}

/** A program's annotations, as they apply on one architecture. */
export interface Annotations {
  description?: string;
  /** A mode is here if any annotation names it. */
  readonly modes: Partial<Record<Mode, Expectation>>;
  isAuxiliary: boolean;
  logLevel: number;
  flags: number;
  btfPath?: string;
  /** In lower case. Empty for all. */
  readonly architectures: string[];
  /** Tags that are meant for a test loader, and that 6.12's does not have. */
  readonly unknown: string[];
}

export class AnnotationError extends Error {}

/** A C `long`, in decimal or after `0x`, cut to an `int`. */
function parseInteger(text: string): number {
  if (!/^(?:0x[\da-fA-F]+|[+-]?\d+)$/.test(text))
    throw new SyntaxError(`'${text}' is neither a number nor a known name`);
  const value = BigInt(text);
  if (value !== BigInt.asIntN(64, value)) throw new SyntaxError(`${text} is out of range`);
  return Number(BigInt.asIntN(32, value));
}

function changeFlags(flags: number, text: string): number {
  const name = text.replace(/^!/, '');
  const flag = FLAGS.get(name) ?? parseInteger(name);
  return name === text ? flags | flag : flags & ~flag;
}

/** A listed value starts with a serial number, which only keeps equal tags apart. */
function parseListed(value: string): Message {
  const start = value.indexOf('=') + 1;
  if (start === 0) throw new SyntaxError('a serial number and = must come before the text');
  return parseMessage(value.slice(start));
}

/** Takes a tag that has an `_unpriv` form. Returns whether it is one. */
function addExpectation(annotations: Annotations, tag: string, value: string, arch: string): boolean {
  const name = tag.replace(/_unpriv$/, '');
  const mode = name === tag ? 'priv' : 'unpriv';
  const earlier = annotations.modes[mode];
  const add = (change: Expectation): boolean => {
    annotations.modes[mode] = { ...earlier, ...change };
    return true;
  };
  switch (name) {
    case 'expect_success':
      return add({ fails: false });
    case 'expect_failure':
      return add({ fails: true });
    case 'expect_msg':
      return add({ messages: [...(earlier?.messages ?? []), parseListed(value)] });
    case 'retval':
      return add({ returnValue: RETURN_VALUES.get(value) ?? parseInteger(value) });
    case 'auxiliary':
      annotations.isAuxiliary = true;
      return add({});
    case 'expect_xlated':
      parseListed(value);
      return add({ checksXlated: true });
    case 'jited':
      if (annotations.architectures.length === 0) throw new SyntaxError('__jited used before __arch_*');
      // It belongs to the architecture that was named last.
      if (annotations.architectures.at(-1) !== arch) return true;
      parseListed(value);
      return add({ checksJited: true });
    default:
      return false;
  }
}

/** Takes a tag that holds for both modes. Returns whether it is one. */
function addSetting(annotations: Annotations, tag: string, value: string): boolean {
  switch (tag) {
    case 'description':
      annotations.description = value;
      return true;
    case 'log_level':
      annotations.logLevel = parseInteger(value);
      return true;
    case 'prog_flags':
      annotations.flags = changeFlags(annotations.flags, value);
      return true;
    case 'btf_path':
      annotations.btfPath = value;
      return true;
    case 'arch':
      if (!ARCHITECTURES.includes(value)) throw new SyntaxError(`use one of ${ARCHITECTURES.join(', ')}`);
      annotations.architectures.push(value.toLowerCase());
      return true;
    default:
      return false;
  }
}

/** Reads a function's BTF decl tags. Throws an `AnnotationError`. */
export function parseAnnotations(tags: readonly string[], { arch, behaviours }: Kernel): Annotations {
  const annotations: Annotations = {
    modes: {},
    isAuxiliary: false,
    logLevel: 0,
    // The kernel's loader sets each of these two if the kernel has it.
    flags:
      ProgramFlag.testRandomHi32 |
      (behaviours.checksBoundsInvariants ? ProgramFlag.testRegisterInvariants : 0),
    architectures: [],
    unknown: [],
  };
  for (const text of tags) {
    const match = /^comment:(?<order>\d+:|)test_(?<tag>[^=]*)=?(?<value>.*)$/s.exec(text);
    if (!match?.groups) continue;
    const { order, tag, value } = match.groups;
    try {
      const isKnown =
        !order && (addExpectation(annotations, tag, value, arch) || addSetting(annotations, tag, value));
      if (!isKnown) annotations.unknown.push(`${order}test_${tag}`);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw new AnnotationError(`${text}: ${error.message}`);
    }
  }

  const { modes } = annotations;
  if (modes.unpriv) modes.unpriv = { ...modes.priv, ...modes.unpriv };
  else modes.priv ??= {};
  return annotations;
}
