import { type Btf, type BtfType, type FuncType, isComposite, isEnum, kindName } from '@drybpf/btf';
import type { LoadRequest } from '@drybpf/uapi';
import { prototypeAt, type Reporter } from '@drybpf/verifier';
import type { Target } from './target.js';

/** A type in the signature of the function `name`. */
interface Part {
  readonly name: string;
  readonly btf: Btf;
  readonly type: BtfType;
}

/** Rejects an extension whose signature is not that of the function it replaces (`btf_check_type_match`). */
export function checkReplacement(request: LoadRequest, original: Target<FuncType>, reporter: Reporter): void {
  const btf = request.btf?.types;
  const main = request.funcInfo.at(0);
  const own = main && btf?.type(main.typeId);
  const operands = { target: original.name };
  if (!btf || own?.kind !== 'func') {
    reporter.reject('replacement-without-btf', 'EINVAL', 'Program extension requires BTF', operands);
  }
  const local = [own, original.type].find(({ linkage }) => linkage !== 'global');
  if (local) {
    const message = `${local.name}() is not a global function`;
    reporter.reject('replacement-not-global', 'EINVAL', message, { ...operands, function: local.name });
  }
  const problem = signatureProblem(signature(btf, own), signature(original.btf, original.type));
  if (problem !== undefined) reporter.reject('replacement-signature-mismatch', 'EINVAL', problem, operands);
}

/** The result, and then the parameters. */
function signature(btf: Btf, { name, type }: FuncType): Part[] {
  const { returnType, params } = prototypeAt(btf, type);
  const ids = [returnType, ...params.map((parameter) => parameter.type)];
  return ids.map((id) => ({ name, btf, type: btf.skipModifiers(id) }));
}

function signatureProblem(
  [ours, ...ourParams]: Part[],
  [theirs, ...theirParams]: Part[],
): string | undefined {
  if (ourParams.length !== theirParams.length) {
    return `${ours.name}() has ${ourParams.length} args while ${theirs.name}() has ${theirParams.length} args`;
  }
  if (infoOf(ours) !== infoOf(theirs)) {
    return `Return type ${kindOf(ours)} of ${ours.name}() doesn't match type ${kindOf(theirs)} of ${theirs.name}()`;
  }
  for (const [index, parameter] of ourParams.entries()) {
    const problem = parameterProblem(parameter, theirParams[index]);
    if (problem !== undefined) return `arg${index} ${problem}`;
  }
  return undefined;
}

function parameterProblem(ours: Part, theirs: Part): string | undefined {
  const { type: a } = ours;
  const { type: b } = theirs;
  if (infoOf(ours) !== infoOf(theirs)) {
    return `in ${ours.name}() is ${kindOf(ours)} while ${theirs.name}() has ${kindOf(theirs)}`;
  }
  if ('size' in a && 'size' in b && a.size !== b.size) {
    return `in ${ours.name}() has size ${a.size} while ${theirs.name}() has ${b.size}`;
  }
  if (a.kind === 'int' || isEnum(a)) return undefined;
  if (a.kind !== 'ptr' || b.kind !== 'ptr') return `in ${ours.name}() has unrecognized type`;

  const ourStruct = ours.btf.skipModifiers(a.type);
  const theirStruct = theirs.btf.skipModifiers(b.type);
  if (!isComposite(ourStruct)) return `in ${ours.name}() is not a pointer to context`;
  if (!isComposite(theirStruct)) return `in ${theirs.name}() is not a pointer to context`;
  if (ourStruct.name === theirStruct.name) return undefined;
  return `${ours.name}(struct ${ourStruct.name} *) doesn't match ${theirs.name}(struct ${theirStruct.name} *)`;
}

/** The word that holds a type's kind and its number of members, which the kernel compares whole. */
function infoOf({ btf, type }: Part): number {
  return type.kind === 'void' ? 0 : btf.record(type.id)[1];
}

function kindOf({ type }: Part): string {
  return kindName(type.kind);
}
