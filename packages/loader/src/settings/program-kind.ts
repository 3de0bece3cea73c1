import { PROGRAM_TYPES, type ProgramType } from '@drybpf/uapi';
import { SettingError } from '../api/errors.js';
import type { LinkOptions, PrepareOptions } from '../api/load.js';
import type { Note } from '../api/object.js';
import type { ParsedFunction, ParsedObject } from '../model.js';
import { kindOfSection, sectionsOfType, type ProgramKind } from '../section-names.js';
import { guessExtensionKind } from './guess-extension.js';

/** The section that a bare program type stands for, where it is not a section name itself. */
const PLAIN_SECTION: Partial<Record<ProgramType, string>> = {
  socket_filter: 'socket',
  sched_cls: 'tc',
  sched_act: 'action',
  cgroup_skb: 'cgroup/skb',
  cgroup_sock: 'cgroup/sock',
  sock_ops: 'sockops',
  cgroup_device: 'cgroup/dev',
  cgroup_sysctl: 'cgroup/sysctl',
  raw_tracepoint_writable: 'raw_tp.w',
  ext: 'freplace',
};

/** Reads a section name, or a program type as bpftool or linux/bpf.h spells it. */
function parseKind(text: string): ProgramKind {
  const name = text.trim();
  const plain = name.toLowerCase().replace(/^bpf_prog_type_/, '');
  const type = PROGRAM_TYPES.find((candidate) => candidate === plain);
  const kind = kindOfSection(name) ?? kindOfSection((type && PLAIN_SECTION[type]) ?? plain);
  if (kind) return kind;
  const sections = sectionsOfType(plain);
  throw new SettingError(
    'unknown-program-type',
    sections.length > 0
      ? `program type '${name}' needs an attach type; use one of ${sections.join(', ')}`
      : `unknown program type '${name}'; use a section name, or one of ${PROGRAM_TYPES.slice(1).join(', ')}`,
  );
}

type Chooser = (program: ParsedFunction, settings: LinkOptions, notes: Note[]) => ProgramKind | undefined;

/** Settles each program's type and target from its section and the user's settings. */
export function kindChooser(object: ParsedObject, options: PrepareOptions): Chooser {
  const general = options.type === undefined ? undefined : parseKind(options.type);
  // An extension says nothing of its type: it gets that of the program it extends.
  const lacksType = ({ kind }: ParsedFunction): boolean => !kind || kind.type === 'ext';
  const typesAll = !object.programs.some(lacksType);
  const generalKind = (program: ParsedFunction): ProgramKind | undefined =>
    general && (typesAll || lacksType(program)) ? general : program.kind;

  const lacksTarget = (kind?: ProgramKind): boolean =>
    kind?.needsTarget === true && kind.target === undefined;
  const targetsAll = !object.programs.map(generalKind).some(lacksTarget);

  return (program, settings, notes) => {
    const kind = settings.type === undefined ? generalKind(program) : parseKind(settings.type);
    if (!kind?.needsTarget) return kind;
    if (kind.type === 'ext' && options.fixups === 'veristat' && !settings.attachProgram) {
      const guessed = guessExtensionKind(object, program, notes);
      if (guessed) return guessed;
    }
    const generalTarget = targetsAll || lacksTarget(kind) ? options.attachTo : undefined;
    return { ...kind, target: settings.attachTo ?? generalTarget ?? kind.target ?? program.kind?.target };
  };
}
