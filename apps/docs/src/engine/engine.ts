import { type Diagnostic, diagnose, type ExplainOptions } from '@drybpf/explain';
import { AssemblyError } from '@drybpf/isa';
import { BUNDLED_KERNELS, KernelError, ObjectError, standardModels } from '@drybpf/linux';
import { Errno, PROGRAM_TYPES } from '@drybpf/uapi';
import type { Choices, Engine, Exploration, Graph, Input, Opened, Outcome, Position } from './api.js';
import type { Problem, Settings } from './api.js';
import { Explorer } from './explorer.js';
import { readSource, type Report, type Subject, subjectsOf } from './subjects.js';

const LONGEST_LOG = 100_000;

/** Throws what is not the input's fault. */
function problemOf(error: unknown, input: Input): Problem {
  if (error instanceof AssemblyError) return { message: error.message, line: error.line };
  if (error instanceof KernelError) return { message: error.message };
  if (!(error instanceof ObjectError || error instanceof RangeError)) throw error;
  return { message: input.kind === 'object' ? `${input.name}: ${error.message}` : error.message };
}

function outcomeOf(report: Report): Outcome {
  const { verdict, statistics, notes = [] } = report;
  const errno = Object.entries(Errno).find(([, number]) => number === report.errno)?.[0];
  return {
    verdict,
    errno: errno ?? (report.errno ? `error ${report.errno}` : ''),
    feature: report.verdict === 'unsupported' ? report.feature : undefined,
    counts: statistics && { processed: statistics.insns, states: statistics.totalStates },
    notes: notes.map(({ message }) => message),
  };
}

function explainOptions(subject: Subject): ExplainOptions {
  return {
    replay: (observer) => subject.verify({ observer }),
    kernel: subject.kernel,
    object: subject.object,
    models: standardModels,
    readSource: (file) => readSource(subject, file),
  };
}

export class PlaygroundEngine implements Engine {
  private programs: readonly Subject[] = [];
  private readonly reports = new WeakMap<Subject, Report>();
  /** A path can be large, so only the last one is kept. */
  private explorer: Explorer | undefined;

  choices(): Choices {
    return { kernels: BUNDLED_KERNELS, types: PROGRAM_TYPES.filter((type) => type !== 'unspec') };
  }

  async open(input: Input, settings: Settings): Promise<Opened> {
    try {
      const { programs, notes } = await subjectsOf(input, settings);
      this.programs = programs;
      return {
        programs: programs.map(({ name, section }) => ({ name, section })),
        notes: notes.map(({ message }) => message),
      };
    } catch (error) {
      return { problem: problemOf(error, input) };
    }
  }

  verify(program: number): Outcome {
    return outcomeOf(this.reportOf(program));
  }

  diagnose(program: number): Diagnostic | undefined {
    return diagnose(this.reportOf(program), explainOptions(this.programs[program]));
  }

  log(program: number): string {
    const { log } = this.programs[program].verify({ log: { level: 1 } });
    return log.length > LONGEST_LOG ? `…${log.slice(log.indexOf('\n', log.length - LONGEST_LOG))}` : log;
  }

  explore(program: number): Exploration | undefined {
    return this.findExplorer(program)?.summary;
  }

  atStep(program: number, step: number): Position {
    return this.explorerOf(program).atStep(step);
  }

  atInstruction(program: number, insn: number, from: number): Position {
    return this.explorerOf(program).atInstruction(insn, from);
  }

  graph(program: number, insn: number): Graph {
    return this.explorerOf(program).graph(insn);
  }

  private reportOf(program: number): Report {
    const subject = this.programs[program];
    const report = this.reports.get(subject) ?? subject.verify();
    this.reports.set(subject, report);
    return report;
  }

  private findExplorer(program: number): Explorer | undefined {
    const subject = this.programs[program];
    if (this.explorer?.subject === subject) return this.explorer;
    const report = this.reportOf(program);
    if (!('request' in report) || report.request.instructions.length === 0) return undefined;
    this.explorer = new Explorer(subject, report, explainOptions(subject));
    return this.explorer;
  }

  private explorerOf(program: number): Explorer {
    const explorer = this.findExplorer(program);
    if (!explorer) throw new Error('the program did not reach the verifier');
    return explorer;
  }
}
