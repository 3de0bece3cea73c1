import type { Parameter } from '@drybpf/btf';
import { type Attachment, prototypeAt, type Reporter } from '@drybpf/verifier';
import type { Target } from './target.js';

const PREFIX = 'btf_trace_';

/** Checks the target of a `tp_btf` program. */
export function attachToTracepoint({ btf, id, type }: Target, reporter: Reporter): Attachment {
  const operands = { id, target: type.name };
  if (type.kind !== 'typedef') {
    reporter.reject(
      'attach-target-not-tracepoint',
      'EINVAL',
      `attach_btf_id ${id} is not a typedef`,
      operands,
    );
  }
  if (!type.name.startsWith(PREFIX)) {
    const message = `attach_btf_id ${id} points to wrong type name ${type.name}`;
    reporter.reject('attach-target-not-tracepoint', 'EINVAL', message, operands);
  }
  const name = type.name.slice(PREFIX.length);
  const pointer = btf.type(type.type);
  if (pointer.kind !== 'ptr' || btf.kindOf(pointer.type) !== 'func_proto') {
    reporter.reject('attach-target-not-tracepoint', 'EINVAL', '', operands);
  }
  // The template function names the parameters, and so can mark them `__nullable`. BTF does not tell which
  // template an event of a class shares, but the typedef has the same types.
  const template = btf.find(`__bpf_trace_${name}`, 'func');
  const declared = prototypeAt(btf, pointer.type).params;
  const ownTemplate = template && sameTypes(prototypeAt(btf, template.type).params, declared);
  return { name, prototype: { btf, id: ownTemplate ? template.type : pointer.type } };
}

function sameTypes(a: readonly Parameter[], b: readonly Parameter[]): boolean {
  return a.length === b.length && a.every(({ type }, index) => type === b[index].type);
}
