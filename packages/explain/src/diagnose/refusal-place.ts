// A refusal has no path, so it points at the code that needs what libbpf could not provide.
import { lineAt } from '@drybpf/verifier';
import type { Diagnostic } from '../api/diagnostic.js';
import type { CompiledFunction, ExplainOptions, LoaderReport } from '../api/report.js';
import { headOf, locationOf, sourceLines } from '../program/head.js';

type Place = Pick<Diagnostic, 'location' | 'function' | 'label'>;

function atInstruction(
  { name, lineInfo }: CompiledFunction,
  insn: number,
  label: string,
  { readSource }: ExplainOptions,
): Place | undefined {
  const record = lineAt(
    lineInfo.filter(({ line }) => line > 0),
    insn,
  );
  return record && { location: locationOf(record, readSource), function: name, label };
}

function atHead(func: CompiledFunction, label: string, { readSource }: ExplainOptions): Place | undefined {
  const location = headOf(func, readSource);
  return location && { location, function: func.name, label };
}

function firstUse(
  functions: readonly CompiledFunction[],
  name: string,
  options: ExplainOptions,
): Place | undefined {
  for (const func of functions)
    for (const [insn, referred] of func.references) {
      const place = referred === name && atInstruction(func, insn, `\`${name}\` is used here`, options);
      if (place) return place;
    }
  return undefined;
}

const MAP_DEFINITION = /\b(\w+)\s+SEC\("\??\.(?:maps|struct_ops(?:\.link)?)"\)/;

/** Only code has line info, so a map's own line must be found in the source. */
function mapDefinition(
  functions: readonly CompiledFunction[],
  map: string,
  { readSource }: ExplainOptions,
): Place | undefined {
  for (const file of new Set(functions.flatMap(({ lineInfo }) => lineInfo.map((record) => record.file)))) {
    const lines = sourceLines(file, readSource);
    const index = lines.findIndex((text) => text.includes('SEC(') && MAP_DEFINITION.exec(text)?.[1] === map);
    if (index >= 0)
      return { location: { file, line: index + 1, column: 0, text: lines[index] }, label: 'defined here' };
  }
  return undefined;
}

export function placeRefusal({ refusal, program }: LoaderReport, options: ExplainOptions): Place | undefined {
  if (!program) return undefined;
  if (refusal.code === 'unknown-section' || refusal.code.startsWith('attach-'))
    return atHead(program, `this program is in section ${program.section}`, options);

  const { subprograms = [], programs = [] } = options.object ?? {};
  const functions = [program, ...subprograms, ...programs];
  const operands: Partial<LoaderReport['refusal']['operands']> = refusal.operands;
  const { map, symbol, insn } = operands;
  const named = functions.find(({ name }) => name === (operands.function ?? operands.program));
  let found: Place | undefined;
  if (map !== undefined)
    found = mapDefinition(functions, String(map), options) ?? firstUse(functions, String(map), options);
  else if (symbol !== undefined) found = firstUse(functions, String(symbol), options);
  else if (named && typeof insn === 'number')
    found = atInstruction(named, insn, 'libbpf cannot relocate this', options);
  else if (named) found = atHead(named, 'in this program', options);
  return found ?? atHead(program, 'this program fails with the rest of its object', options);
}
