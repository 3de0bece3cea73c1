import type { AttachType, Kernel, MapType, ProgramType, SpecialFieldKind } from '@drybpf/uapi';
import type {
  FieldModel,
  HelperModel,
  HelperSetModel,
  KfuncSetModel,
  MapTypeModel,
  Model,
  ProgramTypeModel,
} from '../contracts/models.js';

type OfKind<K extends Model['kind']> = Extract<Model, { kind: K }>;

const indexes = new WeakMap<readonly Model[], WeakMap<Kernel, ModelIndex>>();

/** The models that apply to one kernel, by what they model. */
export class ModelIndex {
  private readonly byKind = new Map<string, Model[]>();
  private readonly helpers: ReadonlyMap<string, HelperModel>;
  private readonly mapTypes: ReadonlyMap<MapType, MapTypeModel>;

  private constructor(
    readonly models: readonly Model[],
    kernel: Kernel,
  ) {
    for (const model of models) {
      // A kfunc set is matched against the BTF that has the function, since its module may be built in.
      const { kind, module } = model;
      if (kind !== 'kfunc-set' && module !== undefined && !kernel.modules.some(({ name }) => name === module))
        continue;
      if (model.kind === 'program-type' && (model.arch ?? kernel.arch) !== kernel.arch) continue;
      if (model.appliesTo?.(kernel) === false) continue;
      const list = this.byKind.get(kind);
      if (list) list.push(model);
      else this.byKind.set(kind, [model]);
    }
    this.helpers = new Map(this.all('helper').map((model) => [model.name, model]));
    this.mapTypes = new Map(this.all('map-type').map((model) => [model.type, model]));
  }

  static of(models: readonly Model[], kernel: Kernel): ModelIndex {
    const byKernel = indexes.get(models) ?? new WeakMap<Kernel, ModelIndex>();
    const index = byKernel.get(kernel) ?? new ModelIndex(models, kernel);
    indexes.set(models, byKernel.set(kernel, index));
    return index;
  }

  all<K extends Model['kind']>(kind: K): readonly OfKind<K>[] {
    return (this.byKind.get(kind) ?? []) as OfKind<K>[];
  }

  programType(type: ProgramType, attachType?: AttachType): ProgramTypeModel | undefined {
    const models = this.all('program-type').filter((model) => model.type === type);
    return (
      models.findLast((model) => model.attachType === attachType) ??
      models.findLast((model) => model.attachType === undefined)
    );
  }

  helper(name: string): HelperModel | undefined {
    return this.helpers.get(name);
  }

  helperSet(name: string): HelperSetModel | undefined {
    return this.all('helper-set').findLast((set) => set.name === name);
  }

  mapType(type: MapType): MapTypeModel | undefined {
    return this.mapTypes.get(type);
  }

  field(kind: SpecialFieldKind): FieldModel | undefined {
    return this.all('field').findLast((model) => model.fields.includes(kind));
  }

  /** The sets that list a function of this module (or of `vmlinux`), latest first. */
  kfuncSets(name: string, module: string | undefined): KfuncSetModel[] {
    const owns = (set: KfuncSetModel): boolean => module === undefined || (set.module ?? module) === module;
    return this.all('kfunc-set')
      .filter((set) => Object.hasOwn(set.kfuncs, name) && owns(set))
      .reverse();
  }
}
