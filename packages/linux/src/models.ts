import { helperModels } from '@drybpf/helpers';
import { iteratorModels } from '@drybpf/iterators';
import { kfuncModels } from '@drybpf/kfuncs';
import { programTypeModels } from '@drybpf/program-types';
import { structOpsModels } from '@drybpf/struct-ops';
import { testmodModels } from '@drybpf/testmod';
import type { Kernel, TypeRef } from '@drybpf/uapi';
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

/** Map creation must know which structs the kernel can release, and its types do not say. */
export function hasDestructor(models: readonly Model[], kernel: Kernel, { btf, id }: TypeRef): boolean {
  const applies = ({ module, appliesTo }: Model): boolean =>
    (module === undefined || kernel.modules.some(({ name }) => name === module)) &&
    (appliesTo?.(kernel) ?? true);
  const { name } = btf.type(id);
  return models.some(
    (model) => model.kind === 'kernel-objects' && model.destructible?.includes(name) && applies(model),
  );
}
