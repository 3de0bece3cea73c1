// The loader's refusals.
import type { Kernel } from '@drybpf/uapi';
import type { Diagnostic } from '../api/diagnostic.js';
import type { ExplainOptions, LoaderReport } from '../api/report.js';
import { COMMON_SECTIONS } from './causes/availability.js';
import { kernelNames } from './causes/unresolved.js';
import { suggest } from './near-matches.js';
import { placeRefusal } from './refusal-place.js';
import type { Finding } from './rule.js';

interface Refused {
  /** An operand, as text. */
  readonly the: (operand: string) => string;
  readonly section: string;
  readonly kernel: Kernel | undefined;
}

type Explain = (refused: Refused) => Finding;

function targetsFor({ section, kernel }: Refused): string[] {
  if (/^\??tp_btf/.test(section)) return kernelNames(kernel, 'typedef', 'btf_trace_');
  const hook = /^\??(lsm|iter)/.exec(section);
  return kernelNames(kernel, 'func', hook ? `bpf_${hook[1]}_` : '');
}

function suggestSection(section: string): string {
  const [head] = section.split('/');
  const whole = suggest(section, COMMON_SECTIONS) || suggest(head, COMMON_SECTIONS);
  const stem = COMMON_SECTIONS.find((known) => head.startsWith(`${known}_`) || head === known);
  return stem ? `Did you mean \`${stem}\`? ` : whole;
}

const structOps =
  (title: string, help: string): Explain =>
  () => ({ code: 'invalid-struct-ops', title, help });

const MATCH_STRUCT =
  'Declare the struct as this kernel does, as vmlinux.h has it, and leave members that the kernel lacks unset.';

const CHECK_ALONE =
  "An freplace program loads only beside the program that it changes. To check its code alone, pass that program's type with --type.";

export const REFUSALS: Readonly<Partial<Record<string, Explain>>> = {
  'unknown-section': ({ the }) => ({
    code: 'unknown-section',
    title: `section \`${the('section')}\` names no program type`,
    help: `${suggestSection(the('section'))}libbpf takes the type from the name in SEC(). If your application sets the type, pass it with --type.`,
  }),
  'attach-target-missing': ({ section }) => ({
    code: 'attach-target-missing',
    title: 'the program names nothing to attach to',
    help: section.startsWith('freplace')
      ? CHECK_ALONE
      : `Name the target in the section, as in \`SEC("${section.replace(/\/.*/, '') || 'fentry'}/TARGET")\`. If your application sets it, pass it with --attach-to.`,
  }),
  'attach-program-missing': () => ({
    code: 'attach-target-missing',
    title: 'the program replaces a function of another program, which is not loaded',
    help: CHECK_ALONE,
  }),
  'attach-target-not-found': (refused) => ({
    code: 'attach-target-not-found',
    title: `this kernel has no \`${refused.the('target')}\` to attach to`,
    help: `${suggest(refused.the('target'), targetsFor(refused))}The function may be inlined, renamed or in a module that is not loaded. If your application picks the target, pass it with --attach-to.`,
  }),
  'ksym-not-found': ({ the, kernel }) => ({
    code: 'missing-symbol',
    title: `this kernel has no \`${the('symbol')}\``,
    help: `${suggest(the('symbol'), [...kernelNames(kernel, 'func'), ...kernelNames(kernel, 'var')])}It may be in a module that is not loaded. If only some kernels have it, declare it \`__weak\` and guard its uses with bpf_ksym_exists.`,
  }),
  'ksym-incompatible': ({ the }) => ({
    code: 'missing-symbol',
    title: `\`${the('symbol')}\` is declared with another type than the kernel's`,
    help: "Copy the declaration from this kernel's vmlinux.h.",
  }),
  'extern-unresolved': () => ({
    code: 'missing-symbol',
    title: 'an extern has no value on this kernel',
    help: 'Check its spelling. If only some kernels have it, declare it `__weak`, which makes it 0 on the others.',
  }),
  'kconfig-value': () => ({
    code: 'missing-symbol',
    title: "a kernel option's value does not fit its declaration",
    help: 'Declare a y/n option as `bool`, a y/m/n one as `enum libbpf_tristate`, a number as a wide enough integer, and text as a `char` array.',
  }),
  'call-relocation': () => ({
    code: 'invalid-control-flow',
    title: 'a call leads to no function',
    help: 'Define every function that is called, and leave it outside the sections of programs.',
  }),
  'core-relocation': () => ({
    code: 'core-relocation',
    title: 'a CO-RE relocation cannot be applied',
    help: "Make your declaration of the type agree with the kernel's, as vmlinux.h has it.",
  }),
  'exception-callback': () => ({
    code: 'invalid-callback',
    title: 'the exception callback cannot be used',
    help: 'Name one global function in `__exception_cb`. It takes a `u64` and returns an `int`.',
  }),
  'missing-debug-info': () => ({
    code: 'invalid-btf',
    title: 'the program needs BTF, and some of it is missing',
    help: 'Compile every part with `-g`, and strip with `llvm-strip -g`, which keeps BTF.',
  }),
  'btf-rejected': () => ({
    code: 'invalid-btf',
    title: "the kernel refuses the object's BTF",
    help: 'Correct the type that is named above. A list head or a tree root needs `__contains`, and a bpf_spin_lock in the same struct.',
  }),
  'map-rejected': ({ the }) => ({
    code: 'invalid-map',
    title: `the kernel refuses to create map \`${the('map')}\``,
    help: "Correct the map's definition. If your application sets its sizes before loading, pass them with --map NAME.FIELD=N.",
  }),
  'map-slot-rejected': ({ the }) => ({
    code: 'invalid-map',
    title: `map \`${the('map')}\` cannot hold what it starts with`,
    help: 'Keep each index below `max_entries`, and give every inner map the type and sizes that the outer map declares.',
  }),
  'slot-program-not-loaded': ({ the }) => ({
    code: 'program-not-loaded',
    title: `map \`${the('map')}\` starts with program \`${the('program')}\`, which is not loaded`,
    help: 'The verifier accepts this program. Each program is loaded alone, as veristat does; pass --together if your application loads them all.',
  }),
  'struct-ops-unknown-type': structOps(
    'this kernel has no such struct_ops type',
    "Check the struct's name, and that the kernel has the module or the option that registers it.",
  ),
  'struct-ops-unknown-member': structOps(
    "the kernel's struct lacks a member that the map sets",
    MATCH_STRUCT,
  ),
  'struct-ops-member-mismatch': structOps("a member's type differs from the kernel's", MATCH_STRUCT),
  'struct-ops-program-reused': structOps(
    'one program implements two different members',
    'Give each member a program of its own. They can share a static function.',
  ),
  'struct-ops-program-unused': structOps(
    'no struct_ops map uses this program',
    'Assign it to a member of a variable in `SEC(".struct_ops")` or `SEC(".struct_ops.link")`.',
  ),
};

export function diagnoseRefusal(report: LoaderReport, options: ExplainOptions): Diagnostic {
  const { refusal, program } = report;
  const { message, operands, hint } = refusal;
  const the = (operand: string): string =>
    Object.hasOwn(operands, operand) ? String(operands[operand]) : '';
  const { code, title, help } = REFUSALS[refusal.code]?.({
    the,
    section: program?.section ?? '',
    kernel: options.kernel,
  }) ?? {
    code: 'other',
    title: 'libbpf refuses the program',
    help: "libbpf's message names the cause.",
  };
  // The loader's other hints say what the help says.
  const notes = hint && !/^(unknown-section|attach-|program-not-loaded)/.test(code) ? [hint] : [];
  const place = placeRefusal(report, options);
  return { code, title, message, stage: 'loader', ...place, callChain: [], steps: [], notes, help };
}
