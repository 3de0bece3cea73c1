import type { DeclTagType } from '@drybpf/btf';
import { Errno } from '@drybpf/uapi';
import type { ParsedFunction, ParsedObject } from '../model.js';
import { refuse } from '../refusal.js';

const PREFIX = 'exception_callback:';

export function exceptionCallbackTags({ declaredTypes }: ParsedObject): DeclTagType[] {
  const tags = declaredTypes?.ofKind('decl_tag') ?? [];
  return tags.filter(({ name, component }) => component === -1 && name.startsWith(PREFIX));
}

/** No instruction refers to an exception callback, so it has to be linked in by name. */
export function findExceptionCallback(
  object: ParsedObject,
  tags: readonly DeclTagType[],
  program: ParsedFunction,
): ParsedFunction | undefined {
  const reject = (problem: string, errno: number = Errno.EINVAL): never =>
    refuse('exception-callback', errno, `prog '${program.name}': ${problem}`, { program: program.name });

  let callback: ParsedFunction | undefined;
  for (const tag of tags) {
    const tagged = object.declaredTypes?.type(tag.type);
    if (tagged?.kind !== 'func' || tagged.linkage !== 'global') {
      return reject(`${PREFIX}<value> decl tag not applied to the main program`);
    }
    if (tagged.name !== program.name) continue;
    // The verifier has its own message for a second tag.
    if (callback) return undefined;

    const name = tag.name.slice(PREFIX.length);
    if (name === '') reject(`${PREFIX}<value> decl tag contains empty value`);
    callback =
      object.subprograms.find((subprogram) => subprogram.name === name) ??
      reject(`cannot find exception callback '${name}'`, Errno.ENOENT);
    if (!callback.global || callback.hidden)
      reject(`exception callback ${name} must be a global non-hidden function`);
  }
  return callback;
}
