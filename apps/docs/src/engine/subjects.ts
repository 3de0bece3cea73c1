import { assembleProgram } from '@drybpf/assembly';
import type { LoaderReport, VerifierReport } from '@drybpf/explain';
import { isWideLoad } from '@drybpf/isa';
import { loadBundledKernel, openObject, prepareVerification, standardModels } from '@drybpf/linux';
import { type BpfObject, findObjects, type Note, OBJECT_LIMITS } from '@drybpf/loader';
import { type Capability, type Kernel, type LineInfo, PROGRAM_TYPES } from '@drybpf/uapi';
import { type VerifierOptions, type VerifierResult, verifyProgram } from '@drybpf/verifier';
import type { AssemblyInput, Input, ObjectInput, ProgramName, Settings, SourceFile } from './api.js';

type Refused = LoaderReport & Pick<VerifierResult, 'errno' | 'log' | 'statistics'> & { verdict: 'failure' };
export type Report = (VerifierReport | Refused) & { readonly notes?: readonly Note[] };

/** A program that is ready to verify, whether it came from an object or from assembly. */
export interface Subject extends ProgramName {
  readonly kernel: Kernel;
  readonly object?: BpfObject;
  readonly source?: SourceFile;
  verify(options?: Pick<VerifierOptions, 'log' | 'observer'>): Report;
}

export interface Subjects {
  readonly programs: readonly Subject[];
  readonly notes: readonly Note[];
}

const ASSEMBLY_FILE = 'program.s';

function capabilitiesOf({ privileged }: Settings): Capability[] | undefined {
  return privileged ? undefined : [];
}

async function fromObject({ name, file, source }: ObjectInput, settings: Settings): Promise<Subjects> {
  const { fileBytes } = OBJECT_LIMITS;
  if (file.size > fileBytes) throw new RangeError(`larger than ${fileBytes} bytes`);
  const objects = findObjects(new Uint8Array(await file.arrayBuffer())).map((found) =>
    openObject(found.bytes, { name: found.name ?? name }),
  );
  if (objects.every(({ programs }) => programs.length === 0)) throw new RangeError('it has no programs');

  const kernel = await loadBundledKernel(settings.kernel);
  const programs = objects.flatMap((object) => {
    const verification = prepareVerification(object, kernel, { capabilities: capabilitiesOf(settings) });
    return object.programs.map((program): Subject => {
      const { name, section } = program;
      return {
        name,
        section,
        kernel,
        object,
        source,
        verify: (options) => verification.verify(program, options),
      };
    });
  });
  return { programs, notes: objects.flatMap(({ notes }) => notes) };
}

async function fromAssembly(input: AssemblyInput, settings: Settings): Promise<Subjects> {
  const type = PROGRAM_TYPES.find((known) => known === input.type);
  if (!type) throw new RangeError(`there is no program type '${input.type}'`);
  const kernel = await loadBundledKernel(settings.kernel);
  const capabilities = capabilitiesOf(settings);
  const attachTo = input.attachTo.trim() || undefined;
  const { request, lines } = assembleProgram(input.source, kernel, { type, attachTo, capabilities });
  if (lines.length === 0) throw new RangeError('there are no instructions');

  // Only explanations get the lines. The verifier would check them, and answer for another program.
  const texts = input.source.split(/\r\n?|\n/);
  const lineInfo = lines
    .map((line, insn): LineInfo => ({ insn, file: ASSEMBLY_FILE, line, column: 0, text: texts[line - 1] }))
    .filter(({ insn }) => insn === 0 || !isWideLoad(request.instructions[insn - 1]));
  const program: Subject = {
    name: request.name,
    section: type,
    kernel,
    source: { name: ASSEMBLY_FILE, text: input.source },
    verify: (options) => ({
      ...verifyProgram(request, { kernel, models: standardModels, capabilities, ...options }),
      request: { ...request, lineInfo },
    }),
  };
  return { programs: [program], notes: [] };
}

/** This is where a kernel's types are first needed, and so where they are fetched. */
export function subjectsOf(input: Input, settings: Settings): Promise<Subjects> {
  return input.kind === 'object' ? fromObject(input, settings) : fromAssembly(input, settings);
}

/** The text of a file that line info names, if it came with the program. */
export function readSource({ source }: Subject, file: string): string | undefined {
  return source?.name === file.slice(file.lastIndexOf('/') + 1) ? source.text : undefined;
}
