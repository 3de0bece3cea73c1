import {
  type AttachType,
  CAPABILITIES,
  type Capability,
  isCapable,
  type Kernel,
  type LoadRequest,
  ProgramFlag,
  type ProgramType,
} from '@drybpf/uapi';
import type { Model, ModelledProgram, ProgramTypeModel } from '../contracts/models.js';
import type { Attachment, ProgramRules } from '../contracts/program.js';
import type { VerifierOptions } from '../contracts/verification.js';
import { ModelIndex } from './model-index.js';
import { Unsupported } from './outcomes.js';

const GPL_LICENSES = [
  'GPL',
  'GPL v2',
  'GPL and additional rights',
  'Dual BSD/GPL',
  'Dual MIT/GPL',
  'Dual MPL/GPL',
];

/** The program as models see it, with the rules of its type. */
export class ProgramInfo implements ModelledProgram {
  readonly kernel: Kernel;
  readonly index: ModelIndex;
  readonly sleepable: boolean;
  readonly gpl: boolean;
  type: ProgramType;
  attachType: AttachType | undefined;
  attachment: Attachment = {};
  typeModel: ProgramTypeModel;
  private readonly capabilities: readonly Capability[];
  private knownRules: ProgramRules | undefined = undefined;

  constructor(
    readonly request: LoadRequest,
    { kernel, models, capabilities = CAPABILITIES }: VerifierOptions,
  ) {
    this.kernel = kernel;
    this.index = ModelIndex.of(models, kernel);
    this.capabilities = capabilities;
    this.sleepable = this.hasFlag(ProgramFlag.sleepable);
    this.gpl = GPL_LICENSES.includes(request.license);
    this.type = request.type;
    this.typeModel = this.modelOf(request.type, request.attachType);
    this.attachType = request.attachType ?? this.typeModel.defaultAttachType;
  }

  /** Valid once the program is attached. */
  get rules(): ProgramRules {
    return (this.knownRules ??= this.typeModel.rules(this));
  }

  hasFlag(flag: number): boolean {
    return (this.request.flags & flag) !== 0;
  }

  capable(capability: Capability): boolean {
    return isCapable(this.capabilities, capability);
  }

  models<K extends Model['kind']>(kind: K): readonly Extract<Model, { kind: K }>[] {
    return this.index.all(kind);
  }

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    if (!attachment.actsAs) return;
    this.type = attachment.actsAs.type;
    this.typeModel = this.modelOf(this.type, attachment.actsAs.attachType);
    this.attachType = attachment.actsAs.attachType ?? this.typeModel.defaultAttachType;
  }

  private modelOf(type: ProgramType, attachType: AttachType | undefined): ProgramTypeModel {
    const model = this.index.programType(type, attachType);
    if (!model) throw new Unsupported(`program type ${type}`);
    return model;
  }
}
