import { isCertificate } from './certificate.ts';
import { type Engines, patiently } from './patient.ts';
import type { Stimulus, System } from './system.ts';
import { type Cube, holdsAtStart, Transition } from './transition.ts';

const CONFLICTS_PER_QUERY = 20_000;
/** So many literals in a row that a cube cannot lose end the attempt to shrink it. */
const MOST_MISSES = 12;
/** A query counts once more for each so many sources that it must assign. */
const SOURCES_PER_STEP = 200;

export type Reachability =
  /** No run enters a cube of the invariant. */
  | { readonly status: 'proved'; readonly invariant: readonly Cube[] }
  | { readonly status: 'undecided' }
  | { readonly status: 'refuted'; readonly stimulus: Stimulus };

/** States from which `inputs` lead into the `onward` states, or make the bad literal 1. */
interface Obligation {
  readonly cube: Cube;
  readonly inputs: readonly number[];
  readonly onward?: Obligation;
}

class OutOfSteps extends Error {}

/** Can `bad` ever be 1? Property-directed reachability, for about `steps` queries. Its invariant is checked again. */
export async function checkByPdr(system: System, bad: number, steps: number, engines: Engines): Promise<Reachability> {
  const pdr = new Pdr(system, bad, steps, engines);
  try {
    return await pdr.run();
  } catch (error) {
    if (error instanceof OutOfSteps) return { status: 'undecided' };
    throw error;
  } finally {
    pdr.dispose();
  }
}

class Pdr {
  private readonly step: Transition;
  /** It knows no lemma, and widens a state to all that the same inputs take to the same place. */
  private readonly lifter: Transition;
  /** At `k`, the cubes that no run enters in `k` steps, and that are not known for more. */
  private readonly frames: Cube[][] = [];
  /** The literal that switches on each frame and all later ones. */
  private readonly switches: number[] = [];
  private readonly uses = new Map<number, number>();
  private startedLatches = 0;

  constructor(
    private readonly system: System,
    private readonly bad: number,
    private steps: number,
    private readonly engines: Engines,
  ) {
    this.step = new Transition(system, engines.newSolver).restricted();
    this.lifter = new Transition(system, engines.newSolver);
  }

  async run(): Promise<Reachability> {
    for (let level = 0; ; level++) {
      this.addFrame();
      while (await this.isPossible(level, [this.step.now(this.bad)])) {
        const first = await this.block(await this.lifted(), level);
        if (first) return { status: 'refuted', stimulus: stimulusFrom(first) };
      }
      const invariant = await this.propagate();
      if (!invariant) continue;
      if (await isCertificate(this.system, this.bad, invariant, this.engines)) return { status: 'proved', invariant };
      throw new Error('an invariant of the model checker did not pass its check');
    }
  }

  dispose(): void {
    this.step.solver.dispose();
    this.lifter.solver.dispose();
  }

  private addFrame(): void {
    const { solver } = this.step;
    const on = solver.addVariable();
    if (this.switches.length > 0) solver.addClause([-this.switches[this.switches.length - 1], on]);
    this.switches.push(on);
    this.frames.push([]);
  }

  private async ask({ solver, latches, inputs }: Transition, given: number[], clause?: number[]): Promise<boolean> {
    this.steps -= 1 + (latches.length + inputs.length) / SOURCES_PER_STEP;
    if (this.steps < 0) throw new OutOfSteps();
    const answer = await patiently(
      (slice) => solver.solve(given, slice, clause),
      CONFLICTS_PER_QUERY,
      this.engines.budget,
    );
    if (answer === 'unknown') throw new OutOfSteps();
    return answer === 'satisfiable';
  }

  private isPossible(level: number, given: number[], clause?: number[]): Promise<boolean> {
    const { step, switches } = this;
    for (const latch of step.latches.slice(this.startedLatches))
      step.solver.addClause([-switches[0], -step.now(2 * latch)]);
    this.startedLatches = step.latches.length;
    return this.ask(step, [switches[level], ...given], clause);
  }

  /** If no step from the frame before enters the cube, the part of it that this rests on. */
  private async unentered(cube: Cube, level: number): Promise<Cube | undefined> {
    const { step } = this;
    const after = cube.map((literal) => step.after(literal));
    const outside = cube.map((literal) => -step.now(literal));
    if (await this.isPossible(level - 1, after, outside)) return undefined;
    const core = cube.filter((_, at) => step.solver.isBlamed(after[at]));
    if (!holdsAtStart(core)) return core;
    const high = cube.find((literal) => !(literal & 1));
    return cube.filter((literal) => literal === high || core.includes(literal));
  }

  /** From the model just found. */
  private async lifted(onward?: Obligation): Promise<Obligation> {
    const { step, lifter } = this;
    const [state, inputs] = [step.valuesOf(step.latches), step.valuesOf(step.inputs)];
    const arrives = onward ? onward.cube.map((literal) => lifter.after(literal)) : [lifter.now(this.bad)];
    const misses = [...arrives, lifter.now(this.system.constraint)].map((literal) => -literal);
    const given = [...inputs, ...this.byUse(state).reverse()].map((literal) => lifter.now(literal));
    if (await this.ask(lifter, given, misses)) throw new Error('a step of the model checker does not repeat');
    const cube = state.filter((literal) => lifter.solver.isBlamed(lifter.now(literal))).sort((a, b) => a - b);
    return { cube, inputs, onward };
  }

  /** Shows that no run reaches the obligation in `top` steps, or gives the first step of a run that does. */
  private async block(root: Obligation, top: number): Promise<Obligation | undefined> {
    if (holdsAtStart(root.cube)) return root;
    const queues = this.frames.map((): Obligation[] => []);
    queues[top].push(root);
    for (let level; (level = queues.findIndex((queue) => queue.length > 0)) >= 0;) {
      const obligation = queues[level][queues[level].length - 1];
      let reach = this.frames.findLastIndex((cubes) => cubes.some((cube) => covers(cube, obligation.cube)));
      if (reach < level) {
        const core = await this.unentered(obligation.cube, level);
        if (!core) {
          const before = await this.lifted(obligation);
          if (holdsAtStart(before.cube)) return before;
          queues[level - 1].push(before);
          continue;
        }
        reach = await this.learn(core, level, top);
      }
      queues[level].pop();
      if (reach < top) queues[reach + 1].push(obligation);
    }
    return undefined;
  }

  /** Shrinks the cube, and keeps it in the latest frame in which it holds. */
  private async learn(cube: Cube, level: number, top: number): Promise<number> {
    let misses = 0;
    for (const literal of this.byUse(cube)) {
      const rest = cube.filter((other) => other !== literal);
      if (rest.length === cube.length || holdsAtStart(rest)) continue;
      const core = await this.unentered(rest, level);
      misses = core ? 0 : misses + 1;
      cube = core ?? cube;
      if (misses === MOST_MISSES) break;
    }
    for (let core; level < top && (core = await this.unentered(cube, level + 1)); level++) cube = core;
    for (const literal of cube) this.uses.set(literal, (this.uses.get(literal) ?? 0) + 1);
    this.keep(cube, level);
    return level;
  }

  private byUse(literals: readonly number[]): number[] {
    return literals.toSorted((a, b) => (this.uses.get(a) ?? 0) - (this.uses.get(b) ?? 0));
  }

  private keep(cube: Cube, level: number): void {
    const { frames, step } = this;
    for (let at = 1; at <= level; at++) frames[at] = frames[at].filter((other) => !covers(cube, other));
    frames[level].push(cube);
    step.solver.addClause([-this.switches[level], ...cube.map((literal) => -step.now(literal))]);
  }

  /** Moves cubes on. Once a frame is left with none of its own, the later ones are an invariant. */
  private async propagate(): Promise<Cube[] | undefined> {
    const { frames } = this;
    for (let level = 1; level + 1 < frames.length; level++) {
      for (const cube of [...frames[level]]) {
        const core = frames[level].includes(cube) && (await this.unentered(cube, level + 1));
        if (core) this.keep(core, level + 1);
      }
      if (frames[level].length === 0) return frames.slice(level + 1).flat();
    }
    return undefined;
  }
}

/** Are all states of `inner` in `outer`? */
function covers(outer: Cube, inner: Cube): boolean {
  let at = 0;
  for (const literal of outer) {
    while (inner[at] < literal) at++;
    if (inner[at] !== literal) return false;
  }
  return true;
}

function stimulusFrom(first: Obligation): Stimulus {
  const cycles: Set<number>[] = [];
  for (let step: Obligation | undefined = first; step; step = step.onward)
    cycles.push(new Set(step.inputs.flatMap((literal) => (literal & 1 ? [] : [literal >> 1]))));
  return cycles;
}
