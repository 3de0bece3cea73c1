// The rejections that an earlier kernel makes for the same reason, but in other words or with another error.
import type { Behaviours, ErrnoName } from '@drybpf/uapi';
import type { Refusal } from '../contracts/rejection.js';

/** Until the rule came, a rejection whose code fits had this text in place of what the pattern finds. */
type Wording = readonly [until: keyof Behaviours, code: RegExp, now: RegExp, before: string];

// prettier-ignore
const WORDINGS: readonly Wording[] = [
  ['hasRevisedLog', /^helper-not-available$/, /^program of this type cannot use helper/, 'unknown func'],
  ['hasRevisedLog', /^infinite-loop$/, /\n.*/s, ''],
  ['hasRevisedLog', /^too-many-maps$/, /.*/, ''],
  ['hasRevisedLog', /^map-not-sleepable$/, /ringbuf and local storage/, 'and ringbuf'],
  ['hasRevisedLog', /^stack-out-of-bounds$/, /(var_off=.*) off=\S+/, '$1'],
  ['hasRevisedLog', /^return-pointer$/, /^At async callback return/, 'In async callback'],
  ['hasRevisedLog', /^needs-sys-boot$/, /capability$/, 'capabilities'],
  ['guardsKernelReads', /^needs-perfmon$/, /'struct (.*)'/, '$1'],
  ['loadsFunctionAddresses', /^invalid-ksym$/, /KIND_VAR or KIND_FUNC/, 'KIND_VAR.'],
  ['checksReleasesAlike', /^release-with-offset$/, / or trusted arg to kfunc/, ''],
  ['hasFieldRecords', /^spin-lock-wrong-offset$/, / that is at.*/, ''],
  ['hasSleepableStructOps', /^program-type-not-sleepable$/, /iter, uprobe, and struct_ops/, 'and kprobe/uprobe'],
];

/** Until the rule came, a rejection whose code fits had this error. */
const ERRORS: readonly (readonly [until: keyof Behaviours, code: RegExp, before: ErrnoName])[] = [
  ['hasFieldRecords', /^(spin-(un)?lock|kptr|timer(?!-map-mismatch))-/, 'EACCES'],
  ['hasRevisedLog', /^too-many-branches$/, 'EFAULT'],
];

/** A ring buffer's record was called allocated memory. */
export function earlierTypeNames(text: string): string {
  return text.replace(/\bringbuf_mem/g, 'alloc_mem');
}

/** A refusal as this kernel puts it. */
export function reword(refusal: Refusal, behaviours: Behaviours): Refusal {
  let { message, errno } = refusal;
  for (const [until, code, now, before] of WORDINGS)
    if (!behaviours[until] && code.test(refusal.code)) message = message.replace(now, before);
  if (!behaviours.hasAllocatedObjects) message = earlierTypeNames(message);
  for (const [until, code, before] of ERRORS)
    if (!behaviours[until] && code.test(refusal.code)) errno = before;
  return { ...refusal, message, errno };
}
