import type { Kernel } from '@drybpf/uapi';

interface Architecture {
  /** `sizeof(struct pt_regs)` */
  readonly registersSize: number;
  /** The struct behind `bpf_user_pt_regs_t`. */
  readonly userRegisters: { readonly name: string; readonly size: number };
  /** The entry points of system calls, all of which allow error injection. */
  readonly systemCalls: RegExp;
}

export const ARCHITECTURES: Readonly<Record<Kernel['arch'], Architecture>> = {
  arm64: {
    registersSize: 336,
    userRegisters: { name: 'user_pt_regs', size: 272 },
    systemCalls: /^__arm64_(compat_)?sys_/,
  },
  x86_64: {
    registersSize: 168,
    userRegisters: { name: 'pt_regs', size: 168 },
    systemCalls: /^__(x64|ia32)_(compat_)?sys_/,
  },
};
