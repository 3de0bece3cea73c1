import { shallowReactive } from 'vue';
import type { ObjectInput } from '../engine/api.js';
import { ASSEMBLY_EXAMPLES } from './assembly-examples.js';
import { type Example, fetchExample } from './examples.js';
import { Session } from './session.js';
import { decodeFragment, encodeFragment, LinkError, type SharedProgram } from './share.js';

const [FIRST] = ASSEMBLY_EXAMPLES;
const START: SharedProgram = {
  source: FIRST.source,
  type: FIRST.type,
  attachTo: '',
  kernel: '6.12',
  privileged: true,
};
const DRAFT_KEY = 'drybpf-playground';

interface State {
  /** The assembly and the settings. It is kept while an object is open. */
  draft: SharedProgram;
  /** Typed assembly that an example or a link took the place of. */
  displaced?: SharedProgram;
  object?: ObjectInput;
  example?: Example;
  isCorrected: boolean;
  /** Whether the draft has changed since it was verified. */
  isStale: boolean;
  notice: string;
}

/** What the user gives the playground: assembly, an object, an example or a link. */
export class Workbench {
  readonly session = new Session();
  readonly state = shallowReactive<State>({
    draft: START,
    isCorrected: false,
    isStale: false,
    notice: '',
  });
  /** Counts the inputs, so that a slow download does not replace a later one. */
  private turn = 0;

  async start(): Promise<void> {
    this.state.draft = readDraft();
    await Promise.all([this.followLink(), this.session.loadChoices()]);
  }

  verify(): void {
    const { object, draft } = this.state;
    const { source, type, attachTo, kernel, privileged } = draft;
    this.turn++;
    this.state.isStale = false;
    void this.session.verify(object ?? { kind: 'assembly', source, type, attachTo }, { kernel, privileged });
  }

  edit(change: Partial<SharedProgram>): void {
    Object.assign(this.state, { draft: { ...this.state.draft, ...change }, isStale: true });
    if (change.source !== undefined) this.state.example = undefined;
    saveDraft(this.state.draft);
    this.forgetLink();
  }

  openFile(file: File): void {
    this.use({ object: { kind: 'object', name: file.name, file } });
  }

  async openExample(example: Example, isCorrected = false): Promise<void> {
    if ('source' in example) {
      this.replaceDraft({ ...this.state.draft, source: example.source, type: example.type, attachTo: '' });
      this.use({ example });
      return;
    }
    const turn = ++this.turn;
    this.state.example = example;
    try {
      const object = await fetchExample(isCorrected ? (example.corrected ?? example.path) : example.path);
      if (turn === this.turn) this.use({ object, example, isCorrected });
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      if (turn === this.turn) this.session.clear({ message: `The example could not be fetched: ${reason}` });
    }
  }

  backToAssembly(): void {
    this.turn++;
    Object.assign(this.state, { object: undefined, example: undefined });
    this.session.clear();
  }

  restoreDisplaced(): void {
    const { displaced } = this.state;
    if (!displaced) return;
    this.state.displaced = undefined;
    this.replaceDraft(displaced);
    this.use({});
  }

  async share(): Promise<void> {
    try {
      setFragment(await encodeFragment(this.state.draft));
      await navigator.clipboard.writeText(location.href);
      this.state.notice = 'The link is copied.';
    } catch (error) {
      this.state.notice = error instanceof LinkError ? error.message : 'The link is in the address bar.';
    }
  }

  async followLink(): Promise<void> {
    try {
      const shared = await decodeFragment(location.hash);
      if (!shared) return;
      this.replaceDraft(shared);
      Object.assign(this.state, { object: undefined, example: undefined });
      this.verify();
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      this.session.clear({ message: error.message });
    }
  }

  private use({ object, example, isCorrected = false }: Partial<State>): void {
    Object.assign(this.state, { object, example, isCorrected });
    this.forgetLink();
    this.verify();
  }

  private replaceDraft(next: SharedProgram): void {
    const { draft } = this.state;
    const isTyped = ![next, ...ASSEMBLY_EXAMPLES].some(({ source }) => source === draft.source);
    if (isTyped) this.state.displaced = draft;
    this.state.draft = next;
    saveDraft(next);
  }

  /** The address must not go on naming a program that the page no longer shows. */
  private forgetLink(): void {
    this.state.notice = '';
    if (location.hash) setFragment('');
  }
}

function setFragment(fragment: string): void {
  history.replaceState(history.state, '', location.pathname + location.search + fragment);
}

// The draft outlives a reload of its tab, unless the browser refuses storage.

function readDraft(): SharedProgram {
  try {
    return { ...START, ...(JSON.parse(sessionStorage.getItem(DRAFT_KEY) ?? '{}') as Partial<SharedProgram>) };
  } catch {
    return START;
  }
}

function saveDraft(draft: SharedProgram): void {
  try {
    sessionStorage.setItem(DRAFT_KEY, JSON.stringify(draft));
  } catch {
    // It is still in the editor.
  }
}
