// Results for other tools: SARIF for code scanning, and GitHub's workflow commands.
import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { labelOf } from '@drybpf/common/objects';
import { diagnosticPage, renderDiagnostic, type Diagnostic, type Location } from '@drybpf/explain';
import { escapeName } from '@drybpf/stats/text';
import manifest from '../../package.json' with { type: 'json' };
import { nameOf, type ObjectResult } from '../batch/results.js';

interface Annotation {
  readonly level: 'error' | 'warning';
  readonly code: string;
  /** The object, which stands in for a source that is not known. */
  readonly path: string;
  readonly program: string;
  readonly summary: string;
  readonly diagnostic?: Diagnostic;
}

export function annotationsOf({ path, embedded, programs }: ObjectResult): Annotation[] {
  return programs.flatMap((result): Annotation[] => {
    const { verdict, message = '', diagnostic } = result;
    if (verdict === 'success') return [];
    const about = { path, program: `${labelOf(path, embedded)}/${nameOf(result)}`, diagnostic };
    if (verdict === 'unsupported')
      return [{ ...about, level: 'warning', code: 'unsupported', summary: `unsupported: ${message}` }];
    return [
      { ...about, level: 'error', code: diagnostic?.code ?? 'other', summary: diagnostic?.title ?? message },
    ];
  });
}

/** Both formats want a path from the repository's root, which is where they are run. */
function fromHere(path: string): string {
  const inside = relative('.', path);
  return inside.split(sep)[0] === '..' && isAbsolute(path) ? path : inside.replaceAll(sep, '/');
}

const escapeData = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => escapeName(text).replace(/[%:,]/g, encodeURIComponent);

export function formatGithub({ level, code, path, program, summary, diagnostic }: Annotation): string {
  const { file = path, line, column } = diagnostic?.location ?? {};
  const properties = Object.entries({ file: fromHere(file), line, col: column, title: `${program}: ${code}` })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  const text = diagnostic ? renderDiagnostic(diagnostic).trimEnd() : escapeName(summary);
  return `::${level} ${properties.join(',')}::${escapeData(text)}\n`;
}

/** BTF counts a column in bytes, and SARIF in UTF-16 code units. */
function columnOf({ text, column }: Location): number | undefined {
  if (column === 0) return undefined;
  return text ? Buffer.from(text).toString('utf8', 0, column - 1).length + 1 : column;
}

function physicalLocation(path: string, location: Location | undefined): object {
  const file = fromHere(location?.file ?? path);
  const uri = isAbsolute(file) ? pathToFileURL(file).href : file.split('/').map(encodeURIComponent).join('/');
  return {
    artifactLocation: { uri },
    region: location && { startLine: location.line, startColumn: columnOf(location) },
  };
}

function sarifResult({ level, code, path, program, summary, diagnostic }: Annotation): object {
  const parts = [
    `${program}: ${summary}.`,
    diagnostic?.message,
    ...(diagnostic?.notes ?? []),
    diagnostic?.help,
  ];
  const related = diagnostic && [
    ...diagnostic.steps,
    ...diagnostic.callChain.map((site) => ({ ...site, message: 'called from here' })),
  ];
  // Brackets would make a link of text from an object.
  const message = (text: string): object => ({ text: text.replace(/[\\[\]]/g, '\\$&') });
  return {
    ruleId: code,
    level,
    message: message(parts.filter(Boolean).join('\n')),
    locations: [{ physicalLocation: physicalLocation(path, diagnostic?.location) }],
    relatedLocations: related?.map((step, id) => ({
      id,
      message: message(step.message),
      physicalLocation: physicalLocation(path, step.location),
    })),
  };
}

function sarifRule(id: string): object {
  const { title = 'The program uses something that drybpf does not model.', markdown } =
    diagnosticPage(id) ?? {};
  return { id, shortDescription: { text: title }, help: { text: markdown ?? title, markdown } };
}

/** `problems` are the files that could not be checked, so that their silence does not pass for success. */
export function formatSarif(annotations: readonly Annotation[], problems: readonly string[]): string {
  const rules = [...new Set(annotations.map(({ code }) => code))].sort().map(sarifRule);
  const run = {
    tool: { driver: { name: 'drybpf', version: manifest.version, rules } },
    invocations: [
      {
        executionSuccessful: problems.length === 0,
        toolExecutionNotifications: problems.map((text) => ({ level: 'error', message: { text } })),
      },
    ],
    columnKind: 'utf16CodeUnits',
    results: annotations.map(sarifResult),
  };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}
