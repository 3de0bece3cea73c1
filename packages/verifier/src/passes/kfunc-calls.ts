import type { Btf } from '@drybpf/btf';
import type { Kfunc } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { prototypeProblem } from '../types/prototype.js';

const MAX_KFUNCS = 256;

/** Finds the kernel function that each call names. */
export class KfuncResolver {
  private readonly known = new Map<string, Kfunc>();

  constructor(private readonly env: Env) {}

  resolve(insn: number): void {
    const { env, known } = this;
    const { imm: id, off: module } = env.code.instructions[insn];
    if (!env.program.gpl)
      env.rejectAt(
        insn,
        'needs-gpl',
        'EINVAL',
        'cannot call kernel function from non-GPL compatible program',
      );
    if (id === 0 && module === 0) return;
    const key = `${module}/${id}`;
    const kfunc = known.get(key) ?? this.describe(insn, this.typesOf(insn, module), id);
    known.set(key, kfunc);
    env.code.kfuncs.set(insn, kfunc);
  }

  private typesOf(insn: number, module: number): Btf {
    const { kernel, request } = this.env.program;
    const btf = module === 0 ? kernel.vmlinux : module > 0 ? request.moduleTypes.at(module - 1) : undefined;
    if (btf) return btf;
    const lacksModules = module > 0 && request.moduleTypes.length === 0;
    const cause =
      module < 0
        ? 'negative offset disallowed for kernel module function call'
        : lacksModules
          ? 'kfunc offset > 0 without fd_array is invalid'
          : 'invalid module BTF fd specified';
    return this.env.rejectAt(
      insn,
      'invalid-kfunc',
      lacksModules ? 'EPROTO' : 'EINVAL',
      `${cause}\nfailed to find BTF for kernel function`,
    );
  }

  private describe(insn: number, btf: Btf, id: number): Kfunc {
    const env: Env = this.env;
    const { kernel, index } = env.program;
    if (this.known.size === MAX_KFUNCS)
      env.rejectAt(insn, 'too-many-kfuncs', 'E2BIG', 'too many different kernel function calls');
    const func = btf.has(id) ? btf.type(id) : undefined;
    if (func?.kind !== 'func')
      env.rejectAt(insn, 'invalid-kfunc', 'EINVAL', `kernel btf_id ${id >>> 0} is not a function`);
    const { name } = func;
    const prototype = btf.type(func.type);
    if (prototype.kind !== 'func_proto')
      env.rejectAt(
        insn,
        'invalid-kfunc',
        'EINVAL',
        `kernel function btf_id ${id} does not have a valid func_proto`,
      );

    const module =
      btf === kernel.vmlinux ? undefined : kernel.modules.find(({ types }) => types === btf)?.name;
    const sets = index.kfuncSets(name, module);
    // A function that is registered as a kfunc has an address, which saves reading the symbols.
    if (sets.length === 0 && !kernel.hasSymbol(name))
      env.rejectAt(insn, 'invalid-kfunc', 'EINVAL', `cannot find address for kernel function ${name}`, {
        callee: name,
      });
    const traits = sets.at(0)?.kfuncs[name];
    traits?.admit?.(env.program, env);
    const problem = prototypeProblem(btf, prototype.id, name);
    if (problem !== undefined) env.rejectAt(insn, 'kfunc-prototype', 'EINVAL', problem, { callee: name });
    return { name, btf, id, prototype, sets, traits };
  }
}
