import type { Btf } from '@drybpf/btf';
import { helperModels } from '@drybpf/helpers';
import { iteratorModels } from '@drybpf/iterators';
import { kfuncModels } from '@drybpf/kfuncs';
import type { PrepareOptions } from '@drybpf/loader';
import { programTypeModels } from '@drybpf/program-types';
import { structOpsModels } from '@drybpf/struct-ops';
import { testmodModels } from '@drybpf/testmod';
import type { Kernel } from '@drybpf/uapi';
import type { Model } from '@drybpf/verifier';

/** Everything that we model. A module's models apply only to a kernel that has the module. */
export const standardModels: readonly Model[] = [
  ...programTypeModels,
  ...helperModels,
  ...kfuncModels,
  ...iteratorModels,
  ...structOpsModels,
  ...testmodModels,
];

const composed = new WeakMap<readonly Model[], readonly Model[]>();

/** The same list for the same plugins, because the verifier indexes each list once. */
export function withPlugins(plugins: readonly Model[] | undefined): readonly Model[] {
  if (!plugins?.length) return standardModels;
  const models = composed.get(plugins) ?? [...standardModels, ...plugins];
  composed.set(plugins, models);
  return models;
}

/** What map creation must know of a kernel, and its types do not say. */
export function registrationsOf(models: readonly Model[], kernel: Kernel): PrepareOptions {
  const applies = ({ module }: Model): boolean =>
    module === undefined || kernel.modules.some(({ name }) => name === module);
  return {
    // A module's type that we have no model of gets through, for the verifier to call it unsupported.
    registersStructOps: (name: string, types: Btf) =>
      models.some((model) => model.kind === 'struct-ops' && model.name === name && applies(model)) ||
      types.find(`bpf_struct_ops_${name}`, 'struct') !== undefined,
  };
}
