import { CoreRelocator } from '@drybpf/btf';
import { Errno, type LoadRequest } from '@drybpf/uapi';
import type { LinkedProgram, LinkOptions, LinkResult, PrepareOptions } from '../api/load.js';
import type { Note } from '../api/object.js';
import type { ParsedFunction, ParsedObject } from '../model.js';
import { findUnfilledSlot } from '../prepare/map-slots.js';
import type { Stages } from '../prepare/stages.js';
import { matchStructOps, type StructOpsRole } from '../prepare/struct-ops.js';
import { attempt, once, refuse } from '../refusal.js';
import type { ProgramKind } from '../section-names.js';
import { kindChooser } from '../settings/program-kind.js';
import { findAttachTarget } from './attach-target.js';
import { retypeContextParameters } from './context-tags.js';
import { applyCore, type RelocatedCode } from './core.js';
import { linkDebugInfo } from './debug-info.js';
import { Emitter } from './emit.js';
import { exceptionCallbackTags, findExceptionCallback } from './exception-callback.js';
import { layOut } from './layout.js';

type Attachment = Pick<LoadRequest, 'attachTarget' | 'attachProgram' | 'structOpsMember'>;

export function createLinker(
  object: ParsedObject,
  stages: Stages,
  options: PrepareOptions,
): (program: ParsedFunction, settings: LinkOptions) => LinkResult {
  const chooseKind = kindChooser(object, options);
  const programArrays = stages.wanted.filter(({ type, origin }) => type === 'prog_array' && origin === 'btf');
  const exceptionTags = once(() => exceptionCallbackTags(object));
  // libbpf relocates all of `.text`, so a fault in a function that nothing calls still stops the load.
  const subprogramCode = once(() => relocate(object.subprograms));

  function relocate(functions: readonly ParsedFunction[]): Map<ParsedFunction, RelocatedCode> {
    const relocator = once(() => {
      const { kernelTypes } = stages;
      if (!object.declaredTypes) throw new Error('a CO-RE relocation without BTF');
      const target = options.coreTypes
        ? { vmlinux: options.coreTypes }
        : { vmlinux: kernelTypes.vmlinux, modules: () => kernelTypes.modules.map(({ types }) => types) };
      return new CoreRelocator(object.declaredTypes, target);
    });
    return new Map(functions.map((func) => [func, applyCore(func, relocator)]));
  }

  /** A program that only an optional map uses is verified as it would be once that map is turned on. */
  function findRole(program: ParsedFunction): StructOpsRole | undefined {
    const { declaredTypes } = object;
    const { role } = matchStructOps(stages.structOpsMaps, declaredTypes, stages.kernelTypes, program);
    if (role || program.type !== 'struct_ops') return role;
    const optional = object.maps.find(({ members }) => [...members.values()].includes(program.name));
    return optional && matchStructOps([optional], declaredTypes, stages.kernelTypes, program).role;
  }

  /** The stages run in libbpf's order, since the first refusal is the one that users see. */
  function link(program: ParsedFunction, settings: LinkOptions, notes: Note[]): LinkedProgram {
    const chosen = chooseKind(program, settings, notes);
    const externs = stages.externs();
    const role = findRole(program);
    const shared = subprogramCode();
    const own = relocate([program]);
    const callback = findExceptionCallback(object, exceptionTags(), program);
    const layout = layOut(callback ? [program, callback] : [program]);
    const debugInfo = linkDebugInfo(program, layout);
    const { btf, notes: btfNotes } = stages.btf();
    notes.push(...btfNotes);
    const { maps, notes: mapNotes } = stages.maps();
    notes.push(...mapNotes);
    const kind = chosen ?? refuseUnknownSection(program);
    const attachment = attach(program, kind, role, stages, settings);

    const codeOf = (func: ParsedFunction): RelocatedCode =>
      own.get(func) ?? shared.get(func) ?? { instructions: func.instructions, unresolved: new Map() };
    const code = new Emitter({ object, externs, maps }, layout, codeOf);
    const request: LoadRequest = {
      name: program.name,
      type: kind.type,
      attachType: kind.attachType,
      instructions: code.instructions,
      license: object.license,
      flags: kind.flags | (settings.flags ?? 0),
      maps: code.maps,
      moduleTypes: externs.moduleTypes,
      btf,
      ...(btf ? debugInfo : { funcInfo: [], lineInfo: [] }),
      ...attachment,
      bigEndian: object.bigEndian,
    };
    const lateRefusal = findUnfilledSlot(programArrays, program.name);
    const { hasArgumentTags } = stages.kernel.behaviours;
    return {
      ok: true,
      request: hasArgumentTags ? request : retypeContextParameters(request),
      poisoned: code.poisoned,
      lateRefusal,
      notes,
    };
  }

  return (program, settings) => {
    const notes: Note[] = [];
    const outcome = attempt(() => link(program, settings, notes));
    return outcome.ok ? outcome.value : { notes, ...outcome };
  };
}

function refuseUnknownSection({ name, section }: ParsedFunction): never {
  const message = `prog '${name}': missing BPF prog type, check ELF section name '${section}'`;
  const hint = 'name the program type with --type, as in --type xdp, --type tc or --type cgroup/connect4';
  return refuse('unknown-section', Errno.EINVAL, message, { program: name, section }, hint);
}

function attach(
  { name }: ParsedFunction,
  kind: ProgramKind,
  role: StructOpsRole | undefined,
  { kernelTypes }: Stages,
  { attachProgram }: LinkOptions,
): Attachment {
  if (kind.needsTarget)
    return { attachTarget: findAttachTarget(name, kind, kernelTypes, attachProgram), attachProgram };
  if (kind.type !== 'struct_ops') return {};
  if (role) return { attachTarget: role.target, structOpsMember: role.member };
  const message = `prog '${name}': SEC("struct_ops") program isn't referenced anywhere, did you forget to use it?`;
  return refuse('struct-ops-program-unused', Errno.EINVAL, message, { program: name });
}
