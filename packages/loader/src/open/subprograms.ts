// libbpf calls only into `.text`. aya and cilium/ebpf follow a call to any section, and compilers do put functions
// elsewhere: in `.text.unlikely.`, in `.text.NAME` with -ffunction-sections, or where SEC() says.
import { functionAt, isPlainCall, type ParsedFunction } from '../model.js';
import type { Code } from './functions.js';

export function isTextSection(name: string): boolean {
  return name === '.text' || name.startsWith('.text.');
}

/** The assembler resolves a call within a section itself. This gives each a relocation like any other call's. */
export function readLocalCalls(code: Code): void {
  const [, text = []] = [...code].find(([{ name }]) => name === '.text') ?? [];
  for (const functions of code.values()) {
    for (const { instructions, relocations, start } of functions) {
      instructions.forEach((insn, index) => {
        if (!isPlainCall(insn) || relocations.has(index)) return;
        const target = start + index + insn.imm + 1;
        // libbpf looks in `.text` whatever the section, but it never gets here if a program's section has a static function.
        const neighbour = functionAt(functions, target);
        const callee = neighbour?.global === false ? neighbour : functionAt(text, target);
        relocations.set(index, { kind: 'subprogram', callee });
      });
    }
  }
}

/** Tells the programs from the functions that are there only to be called. */
export function splitFunctions(code: Code): Record<'programs' | 'subprograms', ParsedFunction[]> {
  const functions = [...code.values()].flat();
  const called = new Set(
    functions
      .flatMap(({ relocations }) => [...relocations.values()])
      .flatMap((relocation) => (relocation.kind === 'subprogram' ? [relocation.callee] : [])),
  );
  const isSubprogram = (func: ParsedFunction): boolean => {
    const { section, global } = func;
    if (section === '.text') return true;
    return isTextSection(section) ? !global || called.has(func) : !global && called.has(func);
  };
  return {
    programs: functions.filter((func) => !isSubprogram(func)),
    subprograms: functions.filter(isSubprogram),
  };
}
