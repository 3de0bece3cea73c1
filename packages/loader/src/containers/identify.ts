import { FileType, Machine, type ElfHeader } from '@drybpf/elf';
import { ObjectError, type ObjectErrorCode } from '../api/errors.js';
import { LibbpfErrno } from '../errno.js';
import { encodingOf } from './text.js';

const SAMPLE = 64 * 1024;
const COMPILE = 'clang -O2 -g --target=bpf -c';
const BITCODE = 'LLVM bitcode, not a BPF object; compile it with `llc -march=bpf -filetype=obj`';
const NO_OBJECT = 'with no BPF object inside';

const SIGNATURES: readonly (readonly [hex: RegExp, code: ObjectErrorCode, description: string])[] = [
  [/^(4243c0de|dec0170b)/, 'llvm-bitcode', BITCODE],
  [/^(c[ef]faedfe|cafebabe)/, 'native-object', `a native Mach-O file ${NO_OBJECT}; use \`${COMPILE}\``],
  [/^(4d5a|6486|64aa)/, 'native-object', `a native Windows file ${NO_OBJECT}; use \`${COMPILE}\``],
  [/^(9feb01|eb9f01)/, 'not-an-object', 'raw BTF, not a BPF object'],
  [/^(1f8b|fd377a58|28b52ffd|504b0304)/, 'not-an-object', 'a compressed file; unpack it first'],
];

const mistake = (code: ObjectErrorCode, message: string): ObjectError =>
  new ObjectError(code, message, LibbpfErrno.FORMAT, 0);

export function describeForeignElf({ machine, type, bits }: ElfHeader): ObjectError {
  if (machine === Machine.bpf || machine === Machine.none) {
    const problem = bits === 32 ? 'not a 64-bit ELF object' : 'not a relocatable BPF object';
    return mistake('malformed-elf', problem);
  }
  const name = Object.entries(Machine).find(([, number]) => number === machine)?.[0] ?? `machine ${machine}`;
  if (type !== FileType.relocatable)
    return mistake('native-object', `a native ${name} executable ${NO_OBJECT}`);
  return mistake('native-object', `a native ${name} object, not a BPF one; compile it with \`${COMPILE}\``);
}

/** Names what was given in place of an object. */
export function describeOther(bytes: Uint8Array): ObjectError {
  if (bytes.length === 0) return mistake('not-an-object', 'an empty file, not a BPF object');
  const start = Array.from(bytes.subarray(0, 4), (byte) => byte.toString(16).padStart(2, '0')).join('');
  const encoding = encodingOf(bytes);
  // A text may well start with "MZ".
  const signature = SIGNATURES.find(
    ([hex, code]) => hex.test(start) && !(encoding && code === 'native-object'),
  );
  if (signature) return mistake(signature[1], signature[2]);
  if (!encoding) return mistake('not-an-object', 'not a BPF object: it is no ELF file, and holds none');

  const text = new TextDecoder(encoding === 'latin1' ? 'utf-8' : encoding).decode(bytes.subarray(0, SAMPLE));
  if (/^(; ModuleID|target triple) =/m.test(text))
    return mistake('llvm-bitcode', BITCODE.replace('bitcode', 'IR'));
  if (text.includes('skel_internal.h')) {
    return mistake(
      'c-source',
      'a light skeleton, which holds no BPF object; give the object it was made from',
    );
  }
  if (
    /^[ \t]{0,16}#[ \t]{0,16}(include|define|pragma)\b|\bSEC\("|__attribute__|\breturn\b[^;\n]{0,200};/m.test(
      text,
    )
  ) {
    return mistake('c-source', `C source, not a BPF object; compile it with \`${COMPILE}\``);
  }
  return mistake('not-an-object', 'a text file, not a BPF object');
}
