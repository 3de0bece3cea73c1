import { isInputError, UsageError } from '@drybpf/common/errors';
import { Exit, worse } from '@drybpf/common/exit';
import { readFile, readStandardInput } from '@drybpf/common/files';
import type { Io } from '@drybpf/common/io';
import { openEnvironment, reportKernelNotes } from '@drybpf/common/kernel';
import { describeProblem, objectsOf } from '@drybpf/common/objects';
import type { BpfObject } from '@drybpf/loader';
import { Fault, PcapError, readPcap, type RunInput } from '@drybpf/runtime';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { LoadError, loadObject, type RunnableObject } from '@drybpf/testing';
import { parseLoadOptions } from '../environment.js';
import type { LoadOptions } from '../options.js';
import { changesBetween, contentsOf } from '../running/changes.js';
import { parseHex, parseUpdate, parseValue } from '../running/parse.js';
import { formatJson, formatText } from '../running/print.js';

export interface RunOptions extends LoadOptions {
  readonly packet?: string;
  readonly packetFile?: string;
  readonly pcap?: string;
  readonly context?: string;
  readonly arg?: readonly string[];
  readonly update?: readonly string[];
  readonly cpu?: number;
  readonly repeat?: number;
  readonly stepLimit?: number;
  readonly json?: boolean;
}

const STREAMS: readonly string[] = ['ringbuf', 'perf_event_array'];

const read = async (path: string, io: Io): Promise<Uint8Array> =>
  path === '-' ? readStandardInput(io) : readFile(path);

/** One entry for each run. */
async function packetsOf(
  { packet, packetFile, pcap }: RunOptions,
  io: Io,
): Promise<(Uint8Array | undefined)[]> {
  if (packet !== undefined) return [parseHex(packet, '--packet')];
  if (packetFile !== undefined) return [await read(packetFile, io)];
  if (pcap === undefined) return [undefined];
  try {
    const packets = readPcap(await read(pcap, io));
    if (packets.length === 0) throw new UsageError(`${pcap}: the capture has no packets`);
    return packets.map(({ bytes }) => bytes);
  } catch (cause) {
    throw cause instanceof PcapError ? new UsageError(`${pcap}: ${cause.message}`, { cause }) : cause;
  }
}

/** A host executable may hold several objects, and the program says which is meant. */
function objectWith(path: string, bytes: Uint8Array, program: string, strict?: boolean): BpfObject {
  try {
    const objects = objectsOf({ path, size: bytes.length, bytes }).map(({ open }) => open(strict));
    return objects.find(({ programs }) => programs.some(({ name }) => name === program)) ?? objects[0];
  } catch (cause) {
    throw isInputError(cause) ? new UsageError(describeProblem(path, cause), { cause }) : cause;
  }
}

async function load(path: string, program: string, options: RunOptions, io: Io): Promise<RunnableObject> {
  const settings = parseLoadOptions(options);
  const object = objectWith(path, await read(path, io), program, settings.strict);
  const environment = await openEnvironment(settings);
  reportKernelNotes('drybpf', environment, io);
  return loadObject(object, {
    ...settings.verification,
    ...environment,
    programs: [program],
    stepLimit: options.stepLimit,
  });
}

/** Says why a load or a run stopped, and gives the exit status for it. */
function complain(error: unknown, label: string, io: Io): number {
  if (!(error instanceof LoadError || error instanceof Fault || isInputError(error))) throw error;
  if (error instanceof Fault) for (const text of error.prints) io.err(`print: ${escapeName(text)}\n`);
  io.err(`drybpf: ${label}${escapeLines(error.message)}\n`);
  if (error instanceof LoadError) return error.verdict === 'failure' ? Exit.rejected : Exit.unsupported;
  if (error instanceof Fault) return error.kind === 'unimplemented' ? Exit.unsupported : Exit.rejected;
  return Exit.badInput;
}

export async function runProgram(path: string, name: string, options: RunOptions, io: Io): Promise<number> {
  if (path === '-' && [options.packetFile, options.pcap].includes('-'))
    throw new UsageError('standard input can be read only once');
  const packets = await packetsOf(options, io);
  const updates = (options.update ?? []).map(parseUpdate);
  const { cpu = 0, repeat } = options;
  const input: RunInput = {
    context: options.context === undefined ? undefined : parseValue(options.context, '--context'),
    args: options.arg?.map((text) => parseValue(text, '--arg')),
    cpu,
    repeat,
  };

  let object: RunnableObject;
  try {
    object = await load(path, name, options, io);
  } catch (error) {
    if (error instanceof LoadError) return complain(error, '', io);
    throw error;
  }
  const program = object.program(name);
  if (program.takesPacket && !packets[0])
    throw new UsageError(`${name} needs a packet: give --packet, --packet-file or --pcap`);
  for (const { map, key, value } of updates) object.map(map).set(key, value);

  let status: number = Exit.accepted;
  let before = contentsOf(object, cpu);
  for (const [index, packet] of packets.entries()) {
    const number = options.pcap === undefined ? undefined : index + 1;
    let text: string;
    try {
      const result = program.run({ ...input, packet });
      const after = contentsOf(object, cpu);
      const showsContext = input.context !== undefined || program.type === 'flow_dissector';
      const outcome = {
        type: program.type,
        number,
        input: packet,
        showsContext,
        result,
        changes: changesBetween(before, after),
      };
      text = options.json ? formatJson(outcome) : formatText(outcome);
      // As a reader would, so that a long capture does not fill the buffers.
      for (const map of object.maps.values()) if (STREAMS.includes(map.definition.type)) map.drain();
      before = contentsOf(object, cpu);
    } catch (error) {
      status = worse(status, complain(error, number === undefined ? '' : `packet ${number}: `, io));
      continue;
    }
    await io.out(text);
  }
  return status;
}
