import { isEnum, type Btf, type Member, type StructType } from '@drybpf/btf';
import { Errno } from '@drybpf/uapi';
import { ObjectError } from '../api/errors.js';
import type { MapDefinition } from '../api/object.js';
import { holdsMaps } from '../model.js';
import { EMPTY_DEFINITION, mapTypeOf } from './new-map.js';
import type { Source } from './source.js';

const PIN_BY_NAME = 1;
const DESCRIPTOR_SIZE = 4;

/** Reads a struct of `.maps`, whose members carry their values in their types. */
export class DefinitionReader {
  private readonly definition: { -readonly [K in keyof MapDefinition]: MapDefinition[K] } = {
    ...EMPTY_DEFINITION,
  };
  private typeNumber = 0;

  constructor(
    private readonly source: Source,
    private readonly types: Btf,
    private readonly name: string,
    private readonly isInner = false,
  ) {}

  read({ members }: StructType): MapDefinition {
    for (const member of members) {
      if (member.name === 'values') this.readValues(member, member === members.at(-1));
      else this.readField(member);
    }
    if (this.typeNumber === 0) throw this.invalid("map type isn't specified.");
    return this.definition;
  }

  private readField(member: Member): void {
    const { definition } = this;
    switch (member.name) {
      case 'type':
        this.typeNumber = this.number(member);
        definition.type = mapTypeOf(this.typeNumber);
        break;
      case 'max_entries':
        definition.maxEntries = this.number(member);
        break;
      case 'map_flags':
        definition.flags = this.number(member);
        break;
      case 'numa_node':
        definition.numaNode = this.number(member);
        break;
      case 'map_extra':
        definition.extra = this.wideNumber(member);
        break;
      case 'key_size':
        this.setSize('key', this.number(member));
        break;
      case 'value_size':
        this.setSize('value', this.number(member));
        break;
      case 'key':
      case 'value':
        this.readType(member.name, member);
        break;
      case 'pinning':
        this.checkPinning(member);
        break;
      default:
        this.source.tolerate(
          'unknown-map-field',
          Errno.EOPNOTSUPP,
          this.about(`unknown field '${member.name}'.`),
        );
    }
  }

  private number({ name, type }: Member): number {
    const pointer = this.types.skipModifiers(type);
    if (pointer.kind !== 'ptr') throw this.invalid(`attr '${name}': expected PTR, got ${pointer.kind}.`);
    const array = this.types.type(pointer.type);
    if (array.kind !== 'array') throw this.invalid(`attr '${name}': expected ARRAY, got ${array.kind}.`);
    return array.length;
  }

  /** An array's length has 32 bits, so `__ulong` uses an enum of one value. */
  private wideNumber(member: Member): bigint {
    const type = this.types.skipModifiers(member.type);
    if (type.kind === 'ptr') return BigInt(this.number(member));
    if (!isEnum(type))
      throw this.invalid(`attr '${member.name}': expected ENUM or ENUM64, got ${type.kind}.`);
    if (type.values.length !== 1) throw this.invalid(`attr '${member.name}': invalid __ulong`);
    const { value } = type.values[0];
    return BigInt.asUintN(64, type.kind === 'enum' ? BigInt.asIntN(32, value) : value);
  }

  private setSize(part: 'key' | 'value', size: number): void {
    const known = this.definition[`${part}Size`];
    if (known !== 0 && known !== size) throw this.invalid(`conflicting ${part} size ${known} != ${size}.`);
    this.definition[`${part}Size`] = size;
  }

  private readType(part: 'key' | 'value', member: Member): void {
    const pointer = this.types.type(member.type);
    if (pointer.kind !== 'ptr') throw this.invalid(`${part} spec is not PTR: ${pointer.kind}.`);
    const size = this.types.sizeOf(pointer.type);
    if (size === undefined || size > 0xffffffff) {
      const errno = size === undefined ? Errno.EINVAL : Errno.E2BIG;
      throw this.invalid(`can't determine ${part} size for type [${pointer.type}]: -${errno}.`, errno);
    }
    this.setSize(part, size);
    this.definition[`${part}TypeId`] = pointer.type;
  }

  private checkPinning(member: Member): void {
    if (this.isInner) throw this.invalid("inner def can't be pinned.");
    const pinning = this.number(member);
    if (pinning <= PIN_BY_NAME) return;
    this.source.tolerate('private-pinning', Errno.EINVAL, this.about(`invalid pinning value ${pinning}.`));
  }

  private readValues(member: Member, isLast: boolean): void {
    const ofMaps = holdsMaps(this.definition);
    if (this.isInner) throw this.invalid('multi-level inner maps not supported.', Errno.EOPNOTSUPP);
    if (!isLast) throw this.invalid("'values' member should be last.");
    if (!ofMaps && this.definition.type !== 'prog_array') {
      throw this.invalid('should be map-in-map or prog-array.', Errno.EOPNOTSUPP);
    }
    this.setSize('value', DESCRIPTOR_SIZE);

    const what = ofMaps ? 'map-in-map inner' : 'prog-array value';
    const array = this.types.type(member.type);
    if (array.kind !== 'array' || array.length !== 0)
      throw this.invalid(`${what} spec is not a zero-sized array.`);
    const pointer = this.types.skipModifiers(array.elementType);
    if (pointer.kind !== 'ptr') throw this.invalid(`${what} def is of unexpected kind ${pointer.kind}.`);
    const held = this.types.skipModifiers(pointer.type);
    if (held.kind !== (ofMaps ? 'struct' : 'func_proto')) {
      throw this.invalid(`${what} def is of unexpected kind ${held.kind}.`);
    }
    if (held.kind !== 'struct') return;
    this.definition.inner = new DefinitionReader(this.source, this.types, `${this.name}.inner`, true).read(
      held,
    );
  }

  private about(problem: string): string {
    return `map '${this.name}': ${problem}`;
  }

  private invalid(problem: string, errno: number = Errno.EINVAL): ObjectError {
    return new ObjectError('invalid-map', this.about(problem), errno);
  }
}
