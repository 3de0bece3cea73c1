import { isEnum, type Btf } from '@drybpf/btf';
import type { PrepareOptions, Preset } from '../api/load.js';
import type { ObjectVariable } from '../api/object.js';
import { readInteger, writeInteger } from '../bytes.js';
import { isGlobalData, type ParsedMap, type ParsedObject } from '../model.js';
import { describeType, findEnumerator, followPath, presetError, type Place } from './preset-path.js';

const WIDEST = 128;

/** Some bits of a map's value, and the number to put there. */
interface Assignment {
  readonly bitOffset: number;
  readonly bits: number;
  readonly value: bigint;
}

/** Fresh copies of the global data and the arena variables, with the presets applied. */
export function initialContents(
  object: ParsedObject,
  overridden: ReadonlyMap<ParsedMap, ParsedMap>,
  { presets = [], ignoreUnknownPresets = false }: PrepareOptions,
): Map<ParsedMap, Uint8Array> {
  const contents = new Map<ParsedMap, Uint8Array>();
  for (const map of object.maps) {
    if (!map.initial || map.origin === 'struct_ops') continue;
    const bytes = new Uint8Array(
      isGlobalData(map) ? (overridden.get(map) ?? map).valueSize : map.initial.length,
    );
    bytes.set(map.initial.subarray(0, bytes.length));
    contents.set(map, bytes);
  }

  for (const preset of presets) {
    const variable = object.variables.find(({ name }) => name === preset.variable);
    const map = object.maps.find(({ name }) => name === variable?.map);
    const bytes = map && contents.get(map);
    if (!variable || !bytes) {
      if (ignoreUnknownPresets) continue;
      const problem = variable
        ? "comes from the kernel's configuration"
        : 'is not a global variable of the object';
      throw presetError(preset, 'unknown-variable', `'${preset.variable}' ${problem}`);
    }
    const assignment =
      object.types && variable.typeId !== 0
        ? typed(object.types, variable, preset)
        : untyped(variable, preset);
    if (assignment.bitOffset + assignment.bits > bytes.length * 8) {
      throw presetError(preset, 'index-out-of-bounds', `it lies beyond the end of ${variable.map}`);
    }
    assign(bytes, assignment, object.bigEndian);
  }
  return contents;
}

function typed(types: Btf, variable: ObjectVariable, preset: Preset): Assignment {
  const place = followPath(types, variable, preset);
  const { label, type, bitOffset, bitfieldSize } = place;
  const bits = type.kind === 'int' || isEnum(type) ? bitfieldSize || type.size * 8 : 0;
  if (bits === 0 || bits > WIDEST) {
    throw presetError(
      preset,
      'not-a-scalar',
      `'${label}' is ${describeType(type)}, not an integer or an enum`,
    );
  }
  const value = valueOf(types, place, preset);
  if (type.kind === 'int' && type.bool) checkRange(preset, label, value, 0n, 1n);
  // As with veristat, 64 bits take any pattern: -1 for an unsigned mask, 0xffff… for a signed one.
  else checkWidth(preset, label, value, bits, bits === 64 ? undefined : 'signed' in type && type.signed);
  return { bitOffset, bits, value };
}

function valueOf(types: Btf, { label, type }: Place, preset: Preset): bigint {
  const { value } = preset;
  if (typeof value !== 'string') return value;
  if (!isEnum(type)) {
    return value === 'true' || value === 'false'
      ? BigInt(value === 'true')
      : findEnumerator(types, preset, value);
  }
  const found = type.values.find(({ name }) => name === value);
  if (found) return found.value;
  throw presetError(
    preset,
    'unknown-enumerator',
    `'${label}' is ${describeType(type)}, which has no '${value}'`,
  );
}

/** Without BTF, the symbol table still gives a variable's place and size. */
function untyped({ name, offset, size }: ObjectVariable, preset: Preset): Assignment {
  const { value, path } = preset;
  if (path.length > 0 || typeof value === 'string' || ![1, 2, 4, 8].includes(size)) {
    throw presetError(
      preset,
      'not-a-scalar',
      'without BTF, only a plain integer can be set, and only to a number',
    );
  }
  checkWidth(preset, name, value, size * 8, undefined);
  return { bitOffset: offset * 8, bits: size * 8, value };
}

/** Without `signed`, either reading of the bits will do. */
function checkWidth(
  preset: Preset,
  label: string,
  value: bigint,
  bits: number,
  signed: boolean | undefined,
): void {
  const half = 1n << BigInt(bits - 1);
  checkRange(preset, label, value, signed === false ? 0n : -half, (signed === true ? half : 2n * half) - 1n);
}

function checkRange(preset: Preset, label: string, value: bigint, min: bigint, max: bigint): void {
  if (value >= min && value <= max) return;
  throw presetError(
    preset,
    'value-out-of-range',
    `${value} is out of range: '${label}' holds ${min} to ${max}`,
  );
}

function assign(bytes: Uint8Array, { bitOffset, bits, value }: Assignment, bigEndian: boolean): void {
  const span = bytes.subarray(Math.floor(bitOffset / 8), Math.ceil((bitOffset + bits) / 8));
  // Bits are numbered from the end of a byte that comes first in the byte order.
  const shift = BigInt(bigEndian ? span.length * 8 - (bitOffset % 8) - bits : bitOffset % 8);
  const mask = BigInt.asUintN(bits, -1n) << shift;
  writeInteger(span, (readInteger(span, bigEndian) & ~mask) | ((value << shift) & mask), bigEndian);
}
