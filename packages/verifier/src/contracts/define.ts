import type { AttachPointsModel, KernelObjectsModel, KfuncSetModel, StructOpsModel } from './models.js';

type Definition<M> = Omit<M, 'kind'>;

export function defineKfuncs(set: Definition<KfuncSetModel>): KfuncSetModel {
  return { kind: 'kfunc-set', ...set };
}

export function defineStructOps(type: Definition<StructOpsModel>): StructOpsModel {
  return { kind: 'struct-ops', ...type };
}

export function defineKernelObjects(objects: Definition<KernelObjectsModel>): KernelObjectsModel {
  return { kind: 'kernel-objects', ...objects };
}

export function defineAttachPoints(points: Definition<AttachPointsModel>): AttachPointsModel {
  return { kind: 'attach-points', ...points };
}
