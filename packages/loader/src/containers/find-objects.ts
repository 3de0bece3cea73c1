import { ElfError, FileType, isElf, Machine, readElf, readElfHeader, type ElfHeader } from '@drybpf/elf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { FoundObject } from '../api/object.js';
import { LibbpfErrno } from '../errno.js';
import { OBJECT_LIMITS } from '../limits.js';
import { describeForeignElf, describeOther } from './identify.js';
import { readSkeleton } from './skeleton.js';
import { encodingOf } from './text.js';

/** Each failed attempt may have read a whole section table, so their number needs a bound. */
const DAMAGED_CANDIDATES = 8;
const ELF_HEADER_SIZE = 64;

/**
 * The BPF objects in a file: the file itself, those inside a host executable, library or archive, or the one in a
 * skeleton. There is at least one, or it throws an `ObjectError` that says what the file is instead.
 */
export function findObjects(bytes: Uint8Array): FoundObject[] {
  if (bytes.length > OBJECT_LIMITS.fileBytes) {
    throw new ObjectError('too-large', `larger than ${OBJECT_LIMITS.fileBytes} bytes`, Errno.E2BIG);
  }
  const header = isElf(bytes) ? headerOf(bytes) : undefined;
  if (header && isBpfObject(header)) return [{ bytes, container: 'none', offset: 0 }];

  const encoding = header ? undefined : encodingOf(bytes);
  const found = encoding ? inSkeleton(bytes, encoding) : embedded(bytes);
  if (found.length > 0) return found;
  throw header ? describeForeignElf(header) : describeOther(bytes);
}

function headerOf(bytes: Uint8Array): ElfHeader {
  try {
    return readElfHeader(bytes);
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    throw new ObjectError('malformed-elf', error.message, LibbpfErrno.FORMAT, error.offset);
  }
}

/** Early LLVM left the machine unset. */
function isBpfObject({ bits, type, machine }: ElfHeader): boolean {
  return (
    bits === 64 && type === FileType.relocatable && (machine === Machine.bpf || machine === Machine.none)
  );
}

function inSkeleton(text: Uint8Array, encoding: string): FoundObject[] {
  return readSkeleton(text, encoding).filter(({ bytes }) => startsBpfObject(bytes));
}

function startsBpfObject(bytes: Uint8Array): boolean {
  const knownLayout = bytes[4] === 2 && (bytes[5] === 1 || bytes[5] === 2);
  if (bytes.length < ELF_HEADER_SIZE || !knownLayout || !isElf(bytes)) return false;
  const header = readElfHeader(bytes);
  return isBpfObject(header) && header.machine === Machine.bpf;
}

function embedded(bytes: Uint8Array): FoundObject[] {
  const found: FoundObject[] = [];
  let damaged = 0;
  for (let at = bytes.indexOf(0x7f, 1); at !== -1; at = bytes.indexOf(0x7f, at + 1)) {
    if (bytes[at + 1] !== 0x45 || !startsBpfObject(bytes.subarray(at))) continue;
    try {
      const { size } = readElf(bytes.subarray(at));
      found.push({ bytes: bytes.subarray(at, at + size), container: 'binary', offset: at });
      at += size - 1;
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      if (++damaged < DAMAGED_CANDIDATES) continue;
      throw new ObjectError(
        'malformed-elf',
        `holds damaged BPF objects (at byte ${at})`,
        LibbpfErrno.FORMAT,
        at,
      );
    }
  }
  return found;
}
