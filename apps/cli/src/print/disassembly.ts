import { isWideLoad, printInstruction } from '@drybpf/isa';
import type { ObjectFunction } from '@drybpf/loader';

/** A function as it was compiled, in the style of the verifier's log. */
export function* disassemble({ instructions, lineInfo, references }: ObjectFunction): Generator<string> {
  const lines = new Map(lineInfo.map((line) => [line.insn, line]));
  let shown = '';
  for (let index = 0; index < instructions.length; index += isWideLoad(instructions[index]) ? 2 : 1) {
    const line = lines.get(index);
    const source = line?.line
      ? `; ${line.text.trim().replaceAll('\t', ' ')} @ ${line.file.replace(/^.*[/\\]/, '')}:${line.line}`
      : shown;
    if (source !== shown) yield (shown = source);
    const reference = references.get(index);
    yield `${String(index).padStart(4)}: ${printInstruction(instructions, index)}${reference === undefined ? '' : ` <${reference}>`}`;
  }
}
