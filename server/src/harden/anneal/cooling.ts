import { type NewSolver, withSat } from '../../engines/sat/solver.ts';
import type { Signatures } from '../../engines/signatures.ts';
import type { Work } from '../../engines/work.ts';

// Prices are in units of the design's own failure rate for each transistor.
const FIRST_PRICE = 1 / 16;
const LEAST_PRICE = 0.01;
const MOST_PRICE = 8;
/** A gate of a replica fails too, so it is never free. The temperature follows this plus the price. */
const OWN_PRICE = 0.25;
/** How often the price can change by a factor of e in one descent. */
const PRICE_AGILITY = 15;
/** The price grows by a factor of e over this share of the goal. */
const GOAL_WIDTH = 0.07;
const LEAST_GOAL_WIDTH = 10;
/** In such widths, how far that growth goes on. */
const STEEPEST = 6;
/** The area falls a little faster at first, where less is lost by it. */
const PLAN_BEND = 1.2;
/** For each node, a gain in `left` that is not worth a copy of the logic. */
const GRAIN = 1e-7;
const STEPS_PER_CLIMATE = 16;
/** A new sample takes work too. At least this many times as much is done on it. */
const USE_PER_SETUP = 6;
/** How much work passes between looks at whether the user wants to stop. */
const WORK_PER_LOOK = 3e8;

/** What an edit is judged by. Rates are for each vector. */
export interface Climate {
  /** The cost of having this much area, as a failure rate. */
  readonly costOf: (area: number) => number;
  readonly temperature: number;
}

/** Edits added logic at random, on one sample, and keeps the edits that pay or nearly do. */
export interface Annealing<Choice> {
  readonly choice: Choice;
  /** As the budget counts it. */
  readonly area: number;
  /** The share of the failures that is left. */
  readonly left: number;
  /** How many nodes it has. */
  readonly size: number;
  /** The unprotected design's failure rate for each transistor. */
  readonly density: number;
  step(climate: Climate): void;
  dispose(): void;
}

export interface Terrain<Choice> {
  /** They count the work. */
  readonly rows: Signatures;
  /** Draws a new sample. */
  readonly open: (start: Choice, newSolver: NewSolver) => Annealing<Choice>;
}

/** Added logic on its way. */
export interface State<Choice> {
  readonly choice: Choice;
  /** As the budget counts it. */
  readonly area: number;
  /** Failures left, as far as the sample tells. */
  readonly left: number;
  readonly price: number;
}

/** A stretch of the search, in which the area moves to a goal and the temperature falls. */
export interface Stage {
  readonly work: number;
  readonly samples: number;
  readonly goal: number;
  /** The share of the stage by which the goal is to be met. */
  readonly arrival: number;
  readonly heat: readonly [first: number, last: number];
  /** The share of one whole descent that it is, if it is not all of it. The price moves at the pace of the whole. */
  readonly part?: number;
  /** It ends on the best state that is no larger than the goal. */
  readonly isStrict: boolean;
  readonly describe: (done: number) => string;
}

export function startFrom<Choice>(choice: Choice): State<Choice> {
  return { choice, area: Infinity, left: 0, price: FIRST_PRICE };
}

/** Anneals. The price of area is steered so that the area follows the stage's plan, and it rises steeply above that. */
export async function cool<Choice>(
  terrain: Terrain<Choice>,
  work: Work,
  from: State<Choice>,
  stage: Stage,
): Promise<State<Choice>> {
  const cooling = new Cooling(terrain, stage, from);
  for (let isStopped = await work.shouldWrapUp(); ;) {
    work.step(stage.describe(cooling.done));
    const isOver = await withSat(async (newSolver) => {
      const annealer = cooling.open(newSolver);
      try {
        while (!isStopped && cooling.run(annealer, WORK_PER_LOOK)) isStopped = await work.shouldWrapUp();
        return cooling.close(annealer, isStopped);
      } finally {
        annealer.dispose();
      }
    });
    if (isOver) return cooling.state;
  }
}

class Cooling<Choice> {
  /** The share of the stage that is done, and that which the sample at hand is to reach. */
  done = 0;
  private until = 0;
  private firstArea?: number;
  private price: number;
  private best?: State<Choice>;

  constructor(
    private readonly terrain: Terrain<Choice>,
    private readonly stage: Stage,
    public state: State<Choice>,
  ) {
    this.price = state.price;
  }

  open(newSolver: NewSolver): Annealing<Choice> {
    const { terrain, stage } = this;
    const before = terrain.rows.work;
    const annealer = terrain.open(this.state.choice, newSolver);
    const share = Math.max(1 / stage.samples, (USE_PER_SETUP * (terrain.rows.work - before)) / stage.work);
    this.until = this.done + 1.5 * share < 1 ? this.done + share : 1;
    this.firstArea ??= annealer.area;
    return annealer;
  }

  /** Says whether there is more to do on this sample. */
  run(annealer: Annealing<Choice>, most: number): boolean {
    const { stage, terrain } = this;
    for (const end = terrain.rows.work + most; terrain.rows.work < end && this.done < this.until;) {
      const before = terrain.rows.work;
      const plan =
        stage.goal +
        Math.max(0, (this.firstArea ?? 0) - stage.goal) * Math.max(0, 1 - this.done / stage.arrival) ** PLAN_BEND;
      const isClosing = stage.isStrict && this.until === 1;
      const width = Math.max(LEAST_GOAL_WIDTH, GOAL_WIDTH * plan) * (isClosing ? 0.3 : 1);
      const climate = this.climate(annealer, plan, width);
      for (let step = 0; step < STEPS_PER_CLIMATE; step++) {
        annealer.step(climate);
        if (
          isClosing &&
          annealer.area <= stage.goal &&
          annealer.left < (this.best?.left ?? Infinity) - GRAIN * annealer.size
        )
          this.best = this.stateOf(annealer);
      }
      const share = (terrain.rows.work - before) / stage.work;
      const excess = Math.max(-1, Math.min(1, (annealer.area - plan) / width));
      this.price = Math.max(
        LEAST_PRICE,
        Math.min(MOST_PRICE, this.price * Math.exp(excess * Math.min(0.5, PRICE_AGILITY * share * (stage.part ?? 1)))),
      );
      this.done += share;
    }
    return this.done < this.until;
  }

  /** Says whether the stage is over. */
  close(annealer: Annealing<Choice>, isStopped: boolean): boolean {
    const isOver = isStopped || this.done >= 1;
    if (isOver && this.stage.isStrict && !this.best) shrinkTo(annealer, this.stage.goal, this.price);
    this.state = this.best ?? this.stateOf(annealer);
    return isOver;
  }

  private climate({ density }: Annealing<Choice>, plan: number, width: number): Climate {
    const [first, last] = this.stage.heat;
    const price = this.price * density;
    return {
      temperature: first * (last / first) ** this.done * (price + OWN_PRICE * density),
      costOf(area) {
        const excess = (area - plan) / width;
        return price * width * Math.exp(Math.min(STEEPEST, excess)) * (1 + Math.max(0, excess - STEEPEST));
      },
    };
  }

  private stateOf({ choice, area, left }: Annealing<Choice>): State<Choice> {
    return { choice, area, left, price: this.price };
  }
}

/** Raises the price of area until there is no more than `most`. */
function shrinkTo<Choice>(annealer: Annealing<Choice>, most: number, firstPrice: number): void {
  for (let price = firstPrice; annealer.area > most; price *= 1.1) {
    const climate = { temperature: 0, costOf: (area: number) => price * annealer.density * Math.max(most, area) };
    for (let step = 0; step < 20 + annealer.size / 50 && annealer.area > most; step++) annealer.step(climate);
  }
}
