// An x86-64 kernel as a program built for arm64 needs it. CO-RE finds the registers by name, so a different
// size of context is not enough: the types must have them.
import { BtfBuilder, type Btf, type TypeSpec } from '@drybpf/btf';
import { deriveKernel, type LinuxKernel } from '../kernel.js';
import { withTypes } from '../with-types.js';
import { configForArm64 } from './arm64-config.js';

const X86_CALL = '__x64_sys_';
const ARM64_CALL = '__arm64_sys_';

type Field = readonly [name: string, type: number, bytes: number];

function struct(name: string, fields: readonly Field[]): TypeSpec {
  let size = 0;
  const members = fields.map(([member, type, bytes]) => {
    size += bytes;
    return { name: member, type, bitOffset: 8 * (size - bytes) };
  });
  return { kind: 'struct', name, size, members };
}

function withArm64Types(vmlinux: Btf): Btf {
  const builder = BtfBuilder.from(vmlinux);
  const define = (type: TypeSpec): number => {
    const id = vmlinux.find(type.name ?? '', type.kind)?.id;
    if (id === undefined) return builder.add(type);
    builder.replace(id, type);
    return id;
  };
  const integer = (name: string, size: number, signed = false): number =>
    vmlinux.find(name, 'int')?.id ?? builder.add({ kind: 'int', name, size, signed });
  const u64 = integer('long long unsigned int', 8);
  const word = (name: string): Field => [name, u64, 8];
  const words = (name: string, length: number): Field => [
    name,
    builder.add({ kind: 'array', elementType: u64, length }),
    8 * length,
  ];

  const registers = [words('regs', 31), word('sp'), word('pc'), word('pstate')];
  const user = define(struct('user_pt_regs', registers));
  const either = builder.add({
    kind: 'union',
    size: 272,
    members: [
      { name: 'user_regs', type: user, bitOffset: 0 },
      { type: builder.add(struct('', registers)), bitOffset: 0 },
    ],
  });
  define(struct('pt_regs', [
    ['', either, 272],
    word('orig_x0'),
    ['syscallno', integer('int', 4, true), 4],
    ['unused2', integer('unsigned int', 4), 4],
    word('sdei_ttbr1'),
    word('pmr_save'),
    words('stackframe', 2),
    word('lockdep_hardirqs'),
    word('exit_rcu'),
  ]));
  const context = define({ kind: 'typedef', name: 'bpf_user_pt_regs_t', type: user });
  define(struct('bpf_perf_event_data', [['regs', context, 272], word('sample_period'), word('addr')]));

  for (const func of vmlinux.ofKind('func')) {
    if (func.name.startsWith(X86_CALL))
      builder.replace(func.id, { ...func, name: func.name.replace(X86_CALL, ARM64_CALL) });
  }
  return builder.build();
}

export function asArm64(kernel: LinuxKernel): LinuxKernel {
  return deriveKernel(withTypes(kernel, withArm64Types), {
    arch: 'arm64',
    config: configForArm64(kernel),
    hasSymbol: (name) => !name.startsWith(X86_CALL) && kernel.hasSymbol(name.replace(ARM64_CALL, X86_CALL)),
    assumptions: [
      ...(kernel.assumptions ?? []),
      "arm64's registers and names of system calls, with every other type as on x86-64",
    ],
  });
}
