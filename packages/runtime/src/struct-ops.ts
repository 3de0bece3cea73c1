import { BpfError, InputError, unknownName } from './errors.js';
import type { Program } from './program.js';
import type { RunResult } from './runs/types.js';
import type { Value } from './values/value.js';

export type StructOpsState = 'INIT' | 'INUSE' | 'TOBEFREE' | 'READY';

export interface StructOpsDefinition {
  readonly name: string;
  /** The kernel's struct, such as `tcp_congestion_ops`. */
  readonly type: string;
  /** `BPF_F_LINK`: a link registers the map, not its update. */
  readonly usesLink: boolean;
  readonly members: ReadonlyMap<string, Program>;
}

const AMBIGUOUS = Symbol('ambiguous');

/** @internal What is registered, and what belongs to what. */
export class StructOpsRegistry {
  /** Once for each registration, in their order. */
  readonly registered: StructOpsMap[] = [];
  readonly associations = new Map<Program, StructOpsMap | typeof AMBIGUOUS>();

  associatedWith(program: Program): StructOpsMap | undefined {
    const map = this.associations.get(program);
    return map !== AMBIGUOUS && map?.isAlive ? map : undefined;
  }

  unregister(map: StructOpsMap): void {
    this.registered.splice(this.registered.indexOf(map), 1);
  }
}

/** A struct_ops map, through the kernel's life cycle. */
export class StructOpsMap {
  readonly name: string;
  readonly type: string;
  readonly usesLink: boolean;
  readonly members: ReadonlyMap<string, Program>;
  readonly #registry: StructOpsRegistry;
  #state: StructOpsState = 'INIT';
  #isOpen = true;

  /** @internal */
  constructor(registry: StructOpsRegistry, { name, type, usesLink, members }: StructOpsDefinition) {
    this.#registry = registry;
    this.name = name;
    this.type = type;
    this.usesLink = usesLink;
    this.members = members;
  }

  get state(): StructOpsState {
    return this.#state;
  }

  get isRegistered(): boolean {
    return this.#registry.registered.includes(this);
  }

  /** Whether anything still holds the map: its user, a registration, or an associated program other than its own. */
  get isAlive(): boolean {
    const isHeld = [...this.#registry.associations].some(
      ([program, map]) => map === this && program.type !== 'struct_ops',
    );
    return this.#isOpen || this.isRegistered || isHeld;
  }

  /** The map's one update. It associates the members with the map, and registers it unless a link is to. */
  update(): void {
    this.checkOpen();
    if (this.#state !== 'INIT') throw new BpfError('EBUSY', `map ${this.name} was updated before`);
    const programs = [...this.members.values()];
    const stray = programs.find(({ type }) => type !== 'struct_ops');
    if (stray) throw new BpfError('EINVAL', `${stray.name} is not a struct_ops program`);
    const { associations } = this.#registry;
    for (const program of programs) {
      const other = associations.get(program);
      const isShared = other === AMBIGUOUS || (other !== undefined && other !== this && other.isAlive);
      associations.set(program, isShared ? AMBIGUOUS : this);
    }
    this.#state = this.usesLink ? 'READY' : 'INUSE';
    if (!this.usesLink) this.#registry.registered.push(this);
  }

  /** Unregisters a map that its update registered. */
  delete(): void {
    this.checkOpen();
    if (this.usesLink) throw new BpfError('EOPNOTSUPP', `only its link can unregister map ${this.name}`);
    if (this.#state === 'INIT') throw new BpfError('ENOENT', `map ${this.name} is not registered`);
    if (this.#state === 'TOBEFREE') throw new BpfError('EINPROGRESS', `map ${this.name} was deleted before`);
    this.#state = 'TOBEFREE';
    this.#registry.unregister(this);
  }

  /** `BPF_LINK_CREATE`. */
  link(): StructOpsLink {
    return new StructOpsLink(this.#registry, this);
  }

  /** What libbpf's `bpf_map__attach_struct_ops` does. Returns the way to undo it. */
  attach(): { detach(): void } {
    if (!this.usesLink || this.#state === 'INIT') this.update();
    return this.usesLink
      ? this.link()
      : {
          detach: () => {
            this.delete();
          },
        };
  }

  /** @internal */
  associate(program: Program): void {
    this.checkOpen();
    if (program.type === 'struct_ops')
      throw new BpfError('EINVAL', `${program.name} belongs to the map that it is a member of`);
    const other = this.#registry.associatedWith(program);
    if (other && other !== this)
      throw new BpfError('EBUSY', `${program.name} is associated with map ${other.name}`);
    this.#registry.associations.set(program, this);
  }

  /** Calls a member of a registered map, as the kernel's subsystem would. */
  call(member: string, ...args: Value[]): RunResult {
    if (!this.isRegistered) throw new InputError(`map ${this.name} is not registered`);
    return (
      this.members.get(member) ?? unknownName(`member of ${this.name} called`, member, this.members.keys())
    ).run({ args });
  }

  /** Gives up the user's hold on the map, as closing its descriptor does. */
  close(): void {
    this.#isOpen = false;
  }

  /** @internal */
  checkOpen(): void {
    if (!this.#isOpen) throw new BpfError('EBADF', `map ${this.name} is closed`);
  }
}

/** Keeps a struct_ops map registered. */
export class StructOpsLink {
  readonly #registry: StructOpsRegistry;
  #map: StructOpsMap | undefined;

  /** @internal */
  constructor(registry: StructOpsRegistry, map: StructOpsMap) {
    checkReady(map);
    this.#registry = registry;
    this.#map = map;
    registry.registered.push(map);
  }

  /** `undefined` once the link is detached. */
  get map(): StructOpsMap | undefined {
    return this.#map;
  }

  /** Registers another map in the place of this one; with `expected`, only if that is the one. */
  update(map: StructOpsMap, expected?: StructOpsMap): void {
    checkReady(map);
    const old = this.#map;
    if (!old) throw new BpfError('ENOLINK', 'the link is detached');
    if (expected && expected !== old)
      throw new BpfError('EPERM', `the link holds map ${old.name}, not ${expected.name}`);
    if (map.type !== old.type) throw new BpfError('EINVAL', `the link is for ${old.type}, not ${map.type}`);
    const { registered } = this.#registry;
    registered[registered.indexOf(old)] = this.#map = map;
  }

  detach(): void {
    if (this.#map) this.#registry.unregister(this.#map);
    this.#map = undefined;
  }
}

function checkReady(map: StructOpsMap): void {
  map.checkOpen();
  if (map.state !== 'READY') throw new BpfError('EINVAL', `map ${map.name} is not ready for a link`);
}
