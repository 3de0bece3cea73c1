import type { BpfMap, SpecialField, TypeRef } from '@drybpf/uapi';
import type { CallSite } from '../contracts/call.js';
import type { Call } from '../contracts/models.js';
import type { SlotAddress } from '../contracts/path.js';
import type { Env } from '../environment/env.js';
import { fork } from '../explore/queue.js';
import { previousTurn, widen } from '../explore/widening.js';
import type { Dynptr } from '../state/dynptr.js';
import { notNull } from '../tracking/nullness.js';
import { PathHandle } from './path-handle.js';

/** One call of a helper or kfunc, as its model sees it. */
export class CallHandle extends PathHandle implements Call {
  map: BpfMap | undefined = undefined;
  mapUid = 0;
  refId = 0;
  callback: number | undefined = undefined;
  constant: bigint | undefined = undefined;
  resultSize = 0;
  resultFlags = 0;
  object: TypeRef | undefined = undefined;
  field: SpecialField | undefined = undefined;
  dynptr: Dynptr | undefined = undefined;
  stackObject: SlotAddress | undefined = undefined;
  changesPacket = false;
  /** The register whose reference the call gives up, or 0. */
  releasedRegister = 0;

  constructor(
    env: Env,
    readonly name: string,
    readonly id: number,
  ) {
    super(env);
  }

  get site(): CallSite {
    return this.env.code.siteOf(this.env.insn);
  }

  get callbackRuns(): number {
    return this.env.frame.callbackDepth;
  }

  get logsDetail(): boolean {
    return this.env.output.details;
  }

  get frame(): number {
    return this.env.frame.activation.index;
  }

  queueNextTurn(prepare: () => void): void {
    const { env } = this;
    const { state, insn } = env;
    // The parent is the checkpoint that this very call forced.
    const previous = previousTurn(env, state.parent, insn);
    const next = fork(env, insn + 1);
    env.follow(next);
    prepare();
    widen(env, previous, next);
    this.setRegister(0, notNull(env, this.register(0)));
    env.follow(state);
  }

  /** A reference that is carried by an argument. A call can keep track of only one. */
  noteReference(register: number): void {
    const { refId } = this.register(register);
    if (refId !== 0 && this.refId !== 0) {
      const message = `verifier internal error: more than one arg with ref_obj_id R${register} ${refId} ${this.refId}`;
      this.reject('several-references', 'EFAULT', message, { register });
    }
    this.refId ||= refId;
  }
}
