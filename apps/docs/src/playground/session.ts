import type { Diagnostic } from '@drybpf/explain';
import type { Remote } from 'comlink';
import { shallowReactive } from 'vue';
import type { Choices, Engine, Exploration, Graph, Input, Opened, Outcome } from '../engine/api.js';
import type { Position, Problem, ProgramName, Settings } from '../engine/api.js';
import { Cancelled, Connection } from './connection.js';
import { baseName } from './text.js';

export interface ProgramEntry extends ProgramName {
  readonly outcome?: Outcome;
}

/** What is known so far of the program that is being looked at. */
export interface Selection {
  readonly program: number;
  diagnostic?: Diagnostic;
  exploration?: Exploration;
  /** The step that was last asked for. `position` follows it. */
  step?: number;
  position?: Position;
  graph?: Graph;
  log?: string;
}

interface State {
  choices: Choices;
  programs: readonly ProgramEntry[];
  notes: readonly string[];
  problem?: Problem;
  selection?: Selection;
  /** The work that is under way, oldest first. */
  tasks: readonly { readonly label: string }[];
  wasCancelled: boolean;
}

type Question<T> = (engine: Remote<Engine>) => Promise<T>;

/** Verifies an input in the worker, and holds the results as they arrive. */
export class Session {
  readonly state = shallowReactive<State>({
    choices: { kernels: [], types: [] },
    programs: [],
    notes: [],
    tasks: [],
    wasCancelled: false,
  });
  private connection = new Connection();
  private job: { readonly input: Input; readonly settings: Settings } | undefined;
  /** Unset when the worker has not been given the job, as after a cancellation. */
  private opened: Promise<Opened> | undefined;
  private nextMove: (() => Promise<void>) | undefined;
  private isMoving = false;

  /** The line of the input that is at fault. */
  get markedLine(): number | undefined {
    const { problem, selection } = this.state;
    const location = selection?.diagnostic?.location;
    const input = this.job?.input;
    const isInInput = input?.kind === 'assembly' || input?.source?.name === baseName(location?.file ?? '');
    return problem?.line ?? (isInInput ? location?.line : undefined);
  }

  /** If this fails, verifying will say why, and will ask again. */
  async loadChoices(): Promise<void> {
    const { connection, state } = this;
    state.choices = await connection.ask((engine) => engine.choices()).catch(() => state.choices);
  }

  async verify(input: Input, settings: Settings): Promise<void> {
    this.clear();
    this.job = { input, settings };
    await this.task('Loading the program and the kernel’s types', async () => {
      Object.assign(this.state, await this.open());
      void this.verifyAll();
    });
  }

  async select(program: number): Promise<void> {
    const previous = this.state.selection;
    const selection = shallowReactive<Selection>(
      previous?.program === program ? { ...previous } : { program },
    );
    Object.assign(this.state, { selection, problem: undefined, wasCancelled: false });
    const ask = <T>(question: Question<T>): Promise<T> => this.askAbout(selection, question);
    await this.task('Tracing the path', async () => {
      await this.outcomeOf(program);
      selection.diagnostic = await ask((engine) => engine.diagnose(program));
      selection.exploration = await ask((engine) => engine.explore(program));
      if (!selection.exploration) return;
      const { steps } = selection.exploration;
      const fault = selection.diagnostic?.insn;
      // A rejection is read backwards from its fault, and an accepted program from its start.
      await this.show(selection, (engine) =>
        engine.atInstruction(program, fault ?? 0, fault === undefined ? 0 : steps),
      );
    });
  }

  goToStep(wanted: number): void {
    const { selection } = this.state;
    if (!selection?.exploration?.steps) return;
    const step = Math.max(0, Math.min(wanted, selection.exploration.steps - 1));
    selection.step = step;
    this.move((engine, program) => engine.atStep(program, step));
  }

  /** Goes to the instruction's next visit after a step, or else to its last. */
  goToInstruction(insn: number, after = this.state.selection?.step ?? -1): void {
    this.move((engine, program) => engine.atInstruction(program, insn, after + 1));
  }

  async loadLog(): Promise<void> {
    const { selection } = this.state;
    if (!selection || selection.log !== undefined) return;
    await this.task('Writing the log', async () => {
      selection.log = await this.askAbout(selection, (engine) => engine.log(selection.program));
    });
  }

  /** Stops the work. What has arrived stays, and anything that is asked for later starts a new worker. */
  cancel(): void {
    this.close();
    this.state.wasCancelled = true;
  }

  close(): void {
    this.connection.close();
    this.opened = undefined;
    this.nextMove = undefined;
  }

  /** Drops the results, and shows the problem if there is one. */
  clear(problem?: Problem): void {
    // An idle worker is kept, because it has the kernel.
    if (this.state.tasks.length > 0) this.close();
    this.opened = undefined;
    Object.assign(this.state, {
      programs: [],
      notes: [],
      problem,
      selection: undefined,
      wasCancelled: false,
    });
  }

  private open(): Promise<Opened> {
    const { job } = this;
    if (!job) return Promise.reject(new Cancelled());
    if (!this.connection.isOpen) {
      this.connection = new Connection();
      this.state.wasCancelled = false;
      void this.loadChoices();
    }
    return (this.opened ??= this.connection.ask<Opened>((engine) => engine.open(job.input, job.settings)));
  }

  private async ask<T>(question: Question<T>): Promise<T> {
    const opened = await this.open();
    if ('problem' in opened) throw new Error(opened.problem.message);
    return this.connection.ask(question);
  }

  private askAbout<T>(selection: Selection, question: Question<T>): Promise<T> {
    return selection === this.state.selection ? this.ask(question) : Promise.reject(new Cancelled());
  }

  /** Shows the first program that is rejected, or else the first. */
  private async verifyAll(): Promise<void> {
    await this.task('Verifying', async () => {
      for (const program of this.state.programs.keys()) {
        const { verdict } = await this.outcomeOf(program);
        if (verdict === 'failure' && !this.state.selection) void this.select(program);
      }
      if (!this.state.selection && this.state.programs.length > 0) void this.select(0);
    });
  }

  private async outcomeOf(program: number): Promise<Outcome> {
    const entry = this.state.programs[program];
    const outcome = entry.outcome ?? (await this.ask((engine) => engine.verify(program)));
    this.state.programs = this.state.programs.with(program, { ...entry, outcome });
    return outcome;
  }

  private async show(selection: Selection, question: Question<Position>): Promise<void> {
    const position = await this.askAbout(selection, question);
    const { insn } = position;
    selection.position = position;
    if (!this.nextMove) selection.step = position.step ?? selection.step;
    if (selection.graph && selection.graph.part.start <= insn && insn < selection.graph.part.end) return;
    selection.graph = await this.askAbout(selection, (engine) => engine.graph(selection.program, insn));
  }

  /** A dragged slider asks faster than the worker answers, so only the latest move waits. */
  private move(question: (engine: Remote<Engine>, program: number) => Promise<Position>): void {
    const { selection } = this.state;
    if (!selection?.exploration) return;
    this.nextMove = () => this.show(selection, (engine) => question(engine, selection.program));
    if (this.isMoving) return;
    this.isMoving = true;
    void this.task('Tracing the path', async () => {
      try {
        for (let move = this.nextMove; move; move = this.nextMove) {
          this.nextMove = undefined;
          await move();
        }
      } finally {
        this.isMoving = false;
      }
    });
  }

  private async task(label: string, work: () => Promise<void>): Promise<void> {
    const task = { label };
    this.state.tasks = [...this.state.tasks, task];
    try {
      await work();
    } catch (error) {
      if (error instanceof Cancelled) return;
      const reason = error instanceof Error ? error.message : String(error);
      this.state.problem = {
        message: `The playground failed, which says nothing about the program: ${reason}`,
      };
    } finally {
      this.state.tasks = this.state.tasks.filter((other) => other !== task);
    }
  }
}
