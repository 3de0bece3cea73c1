import picocolors from 'picocolors';
import { isInputError, UsageError } from '@drybpf/common/errors';
import { Exit, worse } from '@drybpf/common/exit';
import { readStandardInput } from '@drybpf/common/files';
import type { Io } from '@drybpf/common/io';
import { openEnvironment, reportKernelNotes, type Environment } from '@drybpf/common/kernel';
import { describeProblem, labelOf, objectsOf } from '@drybpf/common/objects';
import { openReport } from '@drybpf/common/report-file';
import { profileProgram, renderFlameGraph, renderFoldedStacks, renderProfile } from '@drybpf/explain';
import type { FlameNode, Profile } from '@drybpf/explain';
import { prepareVerification, type ProgramReport, type Verification } from '@drybpf/linux';
import { selectsName } from '@drybpf/stats';
import { escapeName } from '@drybpf/stats/text';
import { parseLoadOptions, type LoadSettings } from '../environment.js';
import { explainOptions } from '../explaining/options.js';
import type { LoadOptions } from '../options.js';

export interface ProfileOptions extends LoadOptions {
  readonly program?: readonly string[];
  readonly top?: number;
  readonly flameGraph?: string;
  readonly json?: boolean;
}

const STATUS = { success: Exit.accepted, failure: Exit.rejected, unsupported: Exit.unsupported } as const;

async function verificationsOf(
  path: string,
  settings: LoadSettings,
  { kernel, plugins }: Environment,
  io: Io,
): Promise<{ embedded: string | undefined; verification: Verification }[]> {
  const bytes = path === '-' ? await readStandardInput(io) : undefined;
  const options = { ...settings.verification, plugins, together: true };
  try {
    return objectsOf({ path, size: 0, bytes }).map(({ embedded, open }) => ({
      embedded,
      verification: prepareVerification(open(settings.strict), kernel, options),
    }));
  } catch (cause) {
    throw isInputError(cause) ? new UsageError(describeProblem(path, cause), { cause }) : cause;
  }
}

function describeVerdict(report: ProgramReport): string {
  if (report.verdict === 'success') return 'accepted';
  if (report.verdict === 'unsupported') return `unsupported: ${report.feature}`;
  const [reason] = (report.stage === 'loader' ? report.refusal : report.rejection).message.split('\n');
  return reason ? `rejected: ${reason}` : 'rejected';
}

function flameGraphFor(path: string, programs: readonly FlameNode[]): string {
  const root = {
    name: 'all',
    visits: programs.reduce((sum, { visits }) => sum + visits, 0),
    children: programs,
  };
  const folded = (): string => programs.map((program) => renderFoldedStacks(program)).join('');
  return /\.svg$/i.test(path) ? renderFlameGraph(root) : folded();
}

function toJson(profile: Profile | undefined): object | undefined {
  return profile && { ...profile, visits: [...profile.visits] };
}

export async function profile(path: string, options: ProfileOptions, io: Io): Promise<number> {
  // The name picks the format, and this also keeps a slip from overwriting an object or its source.
  if (options.flameGraph !== undefined && !/\.(svg|folded)$/i.test(options.flameGraph))
    throw new UsageError(`--flame-graph: '${options.flameGraph}' must end in .svg or .folded`);
  const writeGraph = options.flameGraph === undefined ? undefined : openReport(options.flameGraph, io);
  const settings = parseLoadOptions(options);
  const environment = await openEnvironment(settings);
  reportKernelNotes('drybpf', environment, io);
  const filters = (options.program ?? []).map((program) => ({ kind: 'name', deny: false, program }) as const);
  const selected = (await verificationsOf(path, settings, environment, io)).flatMap((object) =>
    object.verification.prepared.object.programs
      .filter(({ name }) => selectsName(filters, path, name))
      .map((program) => ({ ...object, program })),
  );
  if (selected.length === 0)
    throw new UsageError(
      `${path} has no program${options.program ? ` that matches ${options.program.join(' or ')}` : 's'}`,
    );

  const colours = picocolors.createColors(io.colour);
  const flames: FlameNode[] = [];
  let status: number = Exit.accepted;
  for (const [index, { embedded, verification, program }] of selected.entries()) {
    const report = verification.verify(program);
    const explaining = explainOptions(environment, path, verification, report);
    const found =
      report.stage === 'verifier' && report.statistics?.insns
        ? profileProgram(report, explaining)
        : undefined;
    flames.push(...(found?.flame.children ?? []));
    status = worse(status, STATUS[report.verdict]);
    if (options.json) {
      const line = {
        file: path,
        object: embedded,
        prog: program.name,
        verdict: report.verdict,
        profile: toJson(found),
      };
      await io.out(`${JSON.stringify(line)}\n`);
      continue;
    }
    const verdict = describeVerdict(report);
    const heading = colours.bold(escapeName(`${labelOf(path, embedded)}/${program.name}: ${verdict}`));
    await io.out(
      `${index > 0 ? '\n' : ''}${heading}\n${found ? renderProfile(found, options.top, colours) : ''}`,
    );
  }
  if (options.flameGraph !== undefined) await writeGraph?.(flameGraphFor(options.flameGraph, flames));
  return status;
}
