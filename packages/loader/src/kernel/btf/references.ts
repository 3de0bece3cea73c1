import { isComposite, isModifier, type Btf, type BtfKind, type BtfType } from '@drybpf/btf';
import type {
  ArrayType,
  CompositeType,
  DatasecType,
  DeclTagType,
  FuncProtoType,
  FuncType,
} from '@drybpf/btf';
import type { ModifierType, PointerType, VarType } from '@drybpf/btf';
import { isRegularInt, placementFault, type Sized } from './placement.js';
import { hasKindFlag, isValidName } from './records.js';
import { refuseMember, refuseType } from './refuse-type.js';

const MAX_DEPTH = 32;
const LEAVES = new Set<BtfKind>(['void', 'int', 'float', 'enum', 'enum64', 'fwd', 'func_proto']);
/** No variable, member or pointer can have one of these as its type. */
const DECLARATIONS = new Set<BtfKind>(['var', 'datasec', 'decl_tag']);
const TAGGABLE = new Set<BtfKind>(['func', 'struct', 'union', 'var', 'typedef']);

/**
 * A walk follows either pointers or what a value contains, whichever it meets first. Only a cycle of one
 * sort is a fault: a struct may well point to itself.
 */
type Trail = 'undecided' | 'pointers' | 'contents';

/**
 * Checks what types refer to: the kernel's resolve phase. Types are taken in the kernel's order, because
 * a walk stops at those already checked, and so the order decides what counts as too deep.
 */
export function checkReferences(btf: Btf): void {
  const checker = new ReferenceChecker(btf);
  for (let id = 1; id < btf.typeCount; id++) {
    const type = btf.type(id);
    if (type.kind === 'func_proto') checker.checkPrototype(type);
    else checker.walkFrom(type);
  }
}

class ReferenceChecker {
  private readonly btf: Btf;
  /** For each type that is done: a modifier's underlying type, and otherwise the type itself. */
  private readonly done = new Map<BtfType, BtfType>();
  private readonly arraySizes = new Map<BtfType, number>();
  private readonly path: BtfType[] = [];
  private trail: Trail = 'undecided';

  constructor(btf: Btf) {
    this.btf = btf;
  }

  walkFrom(type: BtfType): void {
    this.trail = 'undecided';
    this.visit(type);
  }

  checkPrototype(type: FuncProtoType): void {
    const checkValue = (id: number, fault: string): void => {
      const value = this.referent(id) ?? refuseType(type, fault);
      this.walkFrom(value);
      if (!this.sized(value)) refuseType(type, fault);
    };
    if (type.returnType !== 0) checkValue(type.returnType, 'Invalid return type');
    const record = this.btf.record(type.id);
    type.params.forEach((param, index) => {
      const fault = `Invalid arg#${index + 1}`;
      const isEllipsis = param.type === 0 && index === type.params.length - 1;
      const nameRule = isEllipsis ? 'none' : 'optional identifier';
      if (!isValidName(nameRule, param.name, record[3 + 2 * index])) refuseType(type, fault);
      if (!isEllipsis) checkValue(param.type, fault);
    });
  }

  private lookUp(id: number): BtfType | undefined {
    return this.btf.has(id) ? this.btf.type(id) : undefined;
  }

  private referent(id: number): BtfType | undefined {
    const type = this.lookUp(id);
    return type && !DECLARATIONS.has(type.kind) ? type : undefined;
  }

  private underlying(type: BtfType): BtfType {
    return this.done.get(type) ?? type;
  }

  private sized(modified: BtfType): Sized | undefined {
    const type = this.underlying(modified);
    if (type.kind === 'ptr') return { type, size: 8 };
    if (type.kind === 'array') return { type, size: this.arraySizes.get(type) ?? 0 };
    return 'size' in type ? { type, size: type.size } : undefined;
  }

  /** Checks and measures the type of a member or an element. */
  private contained(id: number): Sized | undefined {
    const type = this.referent(id);
    if (!type) return undefined;
    this.visit(type);
    return this.sized(type);
  }

  private visit(type: BtfType): void {
    if (LEAVES.has(type.kind) || this.done.has(type)) return;
    const trail = trailOf(type);
    if (this.trail !== 'undecided' && this.trail !== trail && !isModifier(type)) return;
    const { path } = this;
    if (path.length === MAX_DEPTH) refuseType(path[0], `Exceeded max resolving depth:${MAX_DEPTH}`, 'E2BIG');
    if (path.includes(type)) refuseType(path[0], 'Loop detected', 'EEXIST');
    if (this.trail === 'undecided') this.trail = trail;

    path.push(type);
    const target =
      isModifier(type) || type.kind === 'ptr' || type.kind === 'var' ? this.checkTarget(type) : type;
    if (isComposite(type)) this.checkComposite(type);
    else if (type.kind === 'array') this.checkArray(type);
    else if (type.kind === 'func') this.checkFunction(type);
    else if (type.kind === 'datasec') this.checkSection(type);
    else if (type.kind === 'decl_tag') this.checkTag(type);
    path.pop();
    this.done.set(type, isModifier(type) ? target : type);
  }

  private checkTarget(type: ModifierType | PointerType | VarType): BtfType {
    const next = this.referent(type.type) ?? refuseType(type, 'Invalid type_id');
    this.visit(next);
    const target = this.underlying(next);
    // A walk through contents may have finished the modifier and stopped short of the pointer behind it.
    if (!isModifier(type) && target.kind === 'ptr') this.visit(target);
    if (type.kind === 'var') return this.sized(target) ? target : refuseType(type, 'Invalid type_id');
    if (target.kind !== 'func') return target;
    // The kernel lets a function that it has already checked stand for its prototype.
    return this.done.has(target) ? this.btf.type(target.type) : refuseType(type, 'Invalid type_id');
  }

  private checkComposite(type: CompositeType): void {
    const hasBitfieldSizes = hasKindFlag(this.btf.record(type.id));
    for (const member of type.members) {
      const content = this.contained(member.type);
      const fault = content ? placementFault(member, content, type.size, hasBitfieldSizes) : 'Invalid member';
      if (fault) refuseMember(type, member, fault);
    }
  }

  private checkArray(type: ArrayType): void {
    const index = this.contained(type.indexType);
    if (!index || !isRegularInt(index.type)) refuseType(type, 'Invalid index');
    const element = this.contained(type.elementType) ?? refuseType(type, 'Invalid elem');
    if (element.type.kind === 'int' && !isRegularInt(element.type)) refuseType(type, 'Invalid array of int');
    const size = element.size * type.length;
    if (size > 0xffffffff) refuseType(type, 'Array size overflows U32_MAX');
    this.arraySizes.set(type, size);
  }

  private prototypeOf(type: FuncType): FuncProtoType {
    const prototype = this.lookUp(type.type);
    return prototype?.kind === 'func_proto' ? prototype : refuseType(type, 'Invalid type_id');
  }

  private checkFunction(type: FuncType): void {
    const unnamed = this.prototypeOf(type).params.findIndex((param) => !param.name && param.type !== 0);
    if (unnamed >= 0) refuseType(type, `Invalid arg#${unnamed + 1}`);
  }

  private checkSection(type: DatasecType): void {
    for (const { type: id, size } of type.variables) {
      const variable = this.lookUp(id);
      if (variable?.kind !== 'var') refuseType(type, 'Not a VAR kind member');
      // The kernel compares sizes only for the variables that it checked before their section.
      if (!this.done.has(variable)) this.walkFrom(variable);
      else if (size < (this.sized(this.btf.type(variable.type))?.size ?? 0))
        refuseMember(type, variable, 'Invalid size');
    }
  }

  private checkTag(tag: DeclTagType): void {
    const target = this.lookUp(tag.type);
    if (!target || !TAGGABLE.has(target.kind)) refuseType(tag, 'Invalid type_id');
    this.visit(target);
    const parameters = target.kind === 'func' ? this.prototypeOf(target).params : [];
    const components = isComposite(target) ? target.members : parameters;
    if (tag.component >= components.length) refuseType(tag, 'Invalid component_idx');
  }
}

function trailOf(type: BtfType): Trail {
  if (type.kind === 'ptr') return 'pointers';
  return type.kind === 'array' || isComposite(type) ? 'contents' : 'undecided';
}
