// What the program is, where it attaches, and who loads it.
import type { Case } from '../case.js';
import type { Finding, Rule } from '../rule.js';

/** Many distributions leave it out, so a program that loads on one fails on another. */
function errorInjection({ options: { kernel }, report }: Case): Partial<Finding> {
  if (!kernel || report.request.type !== 'tracing' || kernel.config('CONFIG_FUNCTION_ERROR_INJECTION'))
    return {};
  return {
    notes: [
      'This kernel is built without CONFIG_FUNCTION_ERROR_INJECTION, so no function allows error injection, not even a system call.',
    ],
  };
}

export const PROGRAM_RULES: readonly Rule[] = [
  {
    covers: ['missing-capability'],
    code: 'needs-capability',
    title: 'loading this type of program needs a capability',
    help: 'Load it as root, or with CAP_BPF and either CAP_PERFMON (for tracing) or CAP_NET_ADMIN (for networking).',
  },
  {
    covers: ['needs-cap-bpf', 'unprivileged-loop'],
    code: 'needs-capability',
    title: 'loops and function calls need CAP_BPF',
    help: 'Load the program with CAP_BPF. Or unroll its loops and inline its functions.',
  },
  {
    covers: ['pointer-leak', 'pointer-comparison', 'unprivileged-pointer-arithmetic'],
    code: 'needs-capability',
    title: 'without CAP_PERFMON, a program may do nothing that could reveal a kernel address',
    help: 'Load the program with CAP_PERFMON. Or do not store, return or compare pointers, and keep each one inside its object at every step.',
  },
  {
    covers: ['needs-perfmon', 'arena-needs-capabilities'],
    code: 'needs-capability',
    title: 'this needs CAP_PERFMON',
    help: 'Load the program as root, or with CAP_BPF and CAP_PERFMON.',
  },
  {
    covers: ['needs-sys-boot'],
    code: 'needs-capability',
    title: (c) => `${c.callee} needs CAP_SYS_BOOT`,
    help: 'Load the program as root, or add CAP_SYS_BOOT.',
  },
  {
    covers: ['attach-target-missing'],
    code: 'attach-target-missing',
    title: 'the program names nothing to attach to',
    help: 'Name the target in the section, as in `SEC("fentry/vfs_read")`. If your application sets it, pass it with --attach-to.',
  },
  {
    covers: [
      'attach-target-invalid',
      'attach-target-not-function',
      'attach-target-not-iterator',
      'attach-target-not-lsm-hook',
      'attach-target-not-tracepoint',
      'attach-target-without-address',
      'target-function-missing',
    ],
    code: 'attach-target-not-found',
    title: 'the target is not something that this kind of program attaches to',
    help: 'Name a kernel function for fentry and fexit, a tracepoint for tp_btf, a security hook for lsm, and an iterator for iter. Check that this kernel has it.',
  },
  {
    covers: ['attach-target-not-sleepable'],
    code: 'attach-not-allowed',
    title: (c) => `a sleepable program cannot attach to ${c.text('target')}`,
    help: 'Drop the `.s` from the section. Only some LSM hooks, and functions that allow error injection, take sleepable programs.',
    analyse: errorInjection,
  },
  {
    covers: ['program-type-not-sleepable'],
    code: 'attach-not-allowed',
    title: 'this type of program cannot be sleepable',
    help: 'Load it without BPF_F_SLEEPABLE.',
  },
  {
    covers: ['syscall-not-sleepable'],
    code: 'attach-not-allowed',
    title: 'a syscall program must be sleepable',
    help: 'Load it with BPF_F_SLEEPABLE, as `SEC("syscall")` does.',
  },
  {
    covers: ['attach-target-not-modifiable', 'modify-return-on-program'],
    code: 'attach-not-allowed',
    title: (c) => `the result of ${c.text('target') || 'the target'} cannot be changed`,
    help: 'Use fexit to watch the result. fmod_ret works only on `security_` functions and those that allow error injection.',
    analyse: errorInjection,
  },
  {
    covers: [
      'attach-target-denied',
      'attach-target-noreturn',
      'attach-target-not-allowed',
      'lsm-hook-disabled',
    ],
    code: 'attach-not-allowed',
    title: (c) => `the kernel allows no such program on ${c.text('target') || 'this target'}`,
    help: 'Attach to a caller of it, or to another hook on the same path.',
  },
  {
    covers: ['attach-prototype-unsupported', 'attach-result-too-wide'],
    code: 'attach-not-allowed',
    title: (c) => `the prototype of ${c.text('target') || 'the target'} is one that BPF cannot attach to`,
    help: 'Use a kprobe, which takes any function, or attach to a caller of it.',
  },
  {
    covers: ['attach-type-not-allowed', 'invalid-load-request'],
    code: 'attach-not-allowed',
    title: "the program's type, attach type and flags do not go together",
    help: 'Use a full section name that libbpf knows, such as `cgroup/connect4`, which sets all three. Check that the kernel is built with this program type.',
  },
  {
    covers: ['program-type-not-built'],
    code: 'attach-not-allowed',
    title: (c) => `this kernel is built without ${c.text('option')}`,
    help: 'Use a kernel that has the option, or another type of program.',
  },
  {
    covers: [
      'replace-in-extension',
      'replace-in-iterator',
      'replace-in-trampoline',
      'replace-in-writable-tracepoint',
      'replace-kernel-function',
      'replace-unreliable-function',
      'tracepoint-on-program',
      'tracing-nested-too-deep',
      'target-is-exception-callback',
      'target-program-rejected',
      'target-program-without-btf',
    ],
    code: 'attach-not-allowed',
    title: 'this program cannot attach to that function of another program',
    help: 'Attach to a global function of an ordinary program that loads and has BTF. freplace cannot replace kernel functions, nor parts of fentry, fexit or iterator programs.',
  },
  {
    covers: [
      'replacement-changes-packet',
      'replacement-not-global',
      'replacement-signature-mismatch',
      'replacement-without-btf',
    ],
    code: 'attach-not-allowed',
    title: 'the replacement does not match the function that it replaces',
    help: 'Make it global, with the same prototype, and compile it with `-g`. It may change the packet only if the original does.',
  },
  {
    covers: [
      'struct-ops-member-missing',
      'struct-ops-member-not-function',
      'struct-ops-member-unsupported',
      'struct-ops-not-registered',
    ],
    code: 'invalid-struct-ops',
    title: (c) => `a program cannot implement this member of ${c.text('struct') || 'the struct'}`,
    help: 'Leave the member unset. Programs can implement only the function members that the kernel offers, in the structs that it registers.',
  },
  {
    covers: ['struct-ops-member-refused'],
    code: 'invalid-struct-ops',
    title: (c) => `the kernel refuses this program for ${c.text('struct')}.${c.text('member')}`,
    help: 'Most members may not sleep: use `SEC("struct_ops")`, without `.s`.',
  },
  {
    covers: ['map-not-allowed'],
    code: 'map-not-allowed',
    title: (c) => `${c.report.request.type} programs cannot use map \`${c.text('map')}\``,
    help: 'Tracing programs (kprobe, tracepoint, perf_event, raw_tp) cannot use values that have a spin lock, timer, list or tree, nor can socket filters use spin locks. Use atomic operations or a per-CPU map, or a program type such as fentry or tc.',
  },
  {
    covers: ['map-not-sleepable'],
    code: 'map-not-allowed',
    title: (c) => `a sleepable program cannot use map \`${c.text('map')}\``,
    help: 'Use an array, a hash, a ring buffer or local storage, or drop the `.s` from the section.',
  },
  {
    covers: ['invalid-map'],
    code: 'invalid-map',
    title: 'this instruction refers to no map',
    help: 'Define the map in `SEC(".maps")`, and refer to it by its address.',
  },
  {
    covers: ['object-needs-btf'],
    code: 'invalid-btf',
    title: (c) => `${c.callee} needs the object's BTF, which is not loaded`,
    help: 'Compile with `-g`. If the loader notes that the kernel refused the BTF, correct the type that it names.',
  },
  {
    covers: ['invalid-debug-info', 'missing-func-info'],
    code: 'invalid-btf',
    title: "the program's function or line information is missing or wrong",
    help: 'Compile with `-g`, and strip with `llvm-strip -g`, which keeps BTF. In assembly, give every function a C prototype.',
  },
];
