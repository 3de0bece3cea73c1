import { isComposite, type Btf, type CompositeType, type Member, type ResolvedType } from '@drybpf/btf';
import { SettingError, type SettingErrorCode } from '../api/errors.js';
import type { Preset } from '../api/load.js';
import type { ObjectVariable } from '../api/object.js';

/** What a preset's path leads to. */
export interface Place {
  /** The path so far, for messages. */
  readonly label: string;
  readonly type: ResolvedType;
  /** From the start of the map's value. */
  readonly bitOffset: number;
  /** 0 unless it is a bitfield. */
  readonly bitfieldSize: number;
}

export function presetError({ text }: Preset, code: SettingErrorCode, problem: string): SettingError {
  return new SettingError(code, `preset '${text}': ${problem}`);
}

export function describeType({ kind, name }: ResolvedType): string {
  if (kind === 'int' || kind === 'float') return name;
  if (kind === 'array' || kind === 'ptr') return kind === 'ptr' ? 'a pointer' : 'an array';
  return name === '' ? `an anonymous ${kind}` : `${kind} ${name}`;
}

/** The value of an enumerator of any of the object's enums. */
export function findEnumerator(types: Btf, preset: Preset, name: string): bigint {
  for (const { values } of [...types.ofKind('enum'), ...types.ofKind('enum64')]) {
    const found = values.find((enumerator) => enumerator.name === name);
    if (found) return found.value;
  }
  throw presetError(preset, 'unknown-enumerator', `there is no enumerator '${name}'`);
}

export function followPath(types: Btf, variable: ObjectVariable, preset: Preset): Place {
  const type = types.skipModifiers(variable.typeId);
  let place: Place = { label: variable.name, type, bitOffset: variable.offset * 8, bitfieldSize: 0 };
  for (const step of preset.path) {
    place =
      'member' in step
        ? enterMember(types, preset, place, step.member)
        : enterElement(types, preset, place, step.index);
  }
  return place;
}

function enterElement(
  types: Btf,
  preset: Preset,
  { label, type, bitOffset }: Place,
  written: bigint | string,
): Place {
  if (type.kind !== 'array')
    throw presetError(preset, 'not-an-array', `'${label}' is ${describeType(type)}, not an array`);
  const index = typeof written === 'string' ? findEnumerator(types, preset, written) : written;
  if (index < 0n || index >= type.length) {
    const problem = `index ${index} is out of bounds: '${label}' has ${type.length} elements`;
    throw presetError(preset, 'index-out-of-bounds', problem);
  }
  return {
    label: `${label}[${written}]`,
    type: types.skipModifiers(type.elementType),
    bitOffset: bitOffset + Number(index) * 8 * (types.sizeOf(type.elementType) ?? 0),
    bitfieldSize: 0,
  };
}

function enterMember(types: Btf, preset: Preset, { label, type, bitOffset }: Place, name: string): Place {
  if (!isComposite(type)) {
    throw presetError(preset, 'not-a-struct', `'${label}' is ${describeType(type)}, not a struct or a union`);
  }
  const member = findMember(types, type, name);
  if (!member) throw presetError(preset, 'unknown-member', `'${label}' has no member '${name}'`);
  return {
    label: `${label}.${name}`,
    type: types.skipModifiers(member.type),
    bitOffset: bitOffset + member.bitOffset,
    bitfieldSize: member.bitfieldSize,
  };
}

/** Looks through anonymous structs and unions too. */
function findMember(types: Btf, outermost: CompositeType, name: string): Member | undefined {
  const offsets = new Map([[outermost, 0]]);
  for (const [composite, base] of offsets) {
    for (const member of composite.members) {
      const bitOffset = base + member.bitOffset;
      if (member.name === name) return { ...member, bitOffset };
      const inner = types.skipModifiers(member.type);
      if (member.name === '' && isComposite(inner) && !offsets.has(inner)) offsets.set(inner, bitOffset);
    }
  }
  return undefined;
}
