import { CAPABILITIES, type Kernel } from '@drybpf/uapi';
import type { PrepareOptions } from '../api/load.js';
import type { SyscallContext } from '../kernel/index.js';
import type { ParsedMap, ParsedObject } from '../model.js';
import { once } from '../refusal.js';
import { applyMapOverrides } from '../settings/map-overrides.js';
import { initialContents } from '../settings/presets.js';
import { createMaps, type CreatedMaps, type MapOrder } from './create-maps.js';
import { resolveExterns, type ResolvedExterns } from './externs.js';
import { KernelTypes } from './kernel-types.js';
import { withFinalSizes } from './map-sizes.js';
import { loadProgramBtf, type LoadedBtf } from './program-btf.js';
import { matchStructOps } from './struct-ops.js';

/** The work that all of an object's programs share. Each stage runs once, on first use, and may refuse. */
export interface Stages {
  readonly kernel: Kernel;
  readonly kernelTypes: KernelTypes;
  /** The maps that are to be created. */
  readonly wanted: readonly ParsedMap[];
  /** Those of them that are struct_ops. */
  readonly structOpsMaps: readonly ParsedMap[];
  readonly externs: () => ResolvedExterns;
  readonly btf: () => LoadedBtf;
  readonly maps: () => CreatedMaps;
}

/** Applies the user's settings at once, so that a mistake in them throws here and not in some later stage. */
export function planStages(object: ParsedObject, kernel: Kernel, options: PrepareOptions): Stages {
  const { capabilities = CAPABILITIES, hasDestructor = (): boolean => true, registersStructOps } = options;
  const context: SyscallContext = { kernel, capabilities, hasDestructor };
  const kernelTypes = new KernelTypes(kernel, capabilities);
  const wanted = object.maps.filter((map) => options.createsMap?.(map) ?? map.autocreate);
  const structOpsMaps = wanted.filter(({ origin }) => origin === 'struct_ops');
  const overridden = applyMapOverrides(object.maps, options.mapOverrides ?? []);
  const contents = initialContents(object, overridden, options);

  const externs = once(() => resolveExterns(object, kernel, kernelTypes));
  const btf = once(() => loadProgramBtf(object, context));
  const maps = once(() => {
    const { kconfig } = externs();
    const structOps = matchStructOps(structOpsMaps, object.declaredTypes, kernelTypes).values;
    const orders = wanted.map((parsed): MapOrder => ({
      parsed,
      definition: withFinalSizes(overridden.get(parsed) ?? parsed, kernel, options.fixups !== 'none'),
      contents: parsed.origin === 'kconfig' ? kconfig : contents.get(parsed),
      structOps: structOps.get(parsed),
    }));
    return createMaps(orders, { context, btf: btf().btf, registersStructOps });
  });
  return { kernel, kernelTypes, wanted, structOpsMaps, externs, btf, maps };
}
