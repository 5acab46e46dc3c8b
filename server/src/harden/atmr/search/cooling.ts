import { type NewSolver, withSat } from '../../../engines/sat/solver.ts';
import type { Work } from '../../../engines/work.ts';
import type { Choice } from '../method.ts';
import { Annealer, type Bench, type Climate } from './annealer.ts';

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
const STEPS_PER_CLIMATE = 16;
/** A new sample takes work too. At least this many times as much is done on it. */
const USE_PER_SETUP = 6;
/** How much work passes between looks at whether the user wants to stop. */
const WORK_PER_LOOK = 3e8;

/** A pair of replicas on its way. */
export interface State {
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

export function startFrom(choice: Choice): State {
  return { choice, area: Infinity, left: 0, price: FIRST_PRICE };
}

/** Anneals. The price of area is steered so that the area follows the stage's plan, and it rises steeply above that. */
export async function cool(bench: Bench, work: Work, from: State, stage: Stage): Promise<State> {
  const cooling = new Cooling(bench, stage, from);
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

class Cooling {
  /** The share of the stage that is done, and that which the sample at hand is to reach. */
  done = 0;
  private until = 0;
  private firstArea?: number;
  private price: number;
  private best?: State;

  constructor(
    private readonly bench: Bench,
    private readonly stage: Stage,
    public state: State,
  ) {
    this.price = state.price;
  }

  open(newSolver: NewSolver): Annealer {
    const { bench, stage } = this;
    const before = bench.rows.work;
    const annealer = new Annealer(bench, this.state.choice, newSolver);
    const share = Math.max(1 / stage.samples, (USE_PER_SETUP * (bench.rows.work - before)) / stage.work);
    this.until = this.done + 1.5 * share < 1 ? this.done + share : 1;
    this.firstArea ??= annealer.area;
    return annealer;
  }

  /** Says whether there is more to do on this sample. */
  run(annealer: Annealer, most: number): boolean {
    const { stage, bench } = this;
    for (const end = bench.rows.work + most; bench.rows.work < end && this.done < this.until;) {
      const before = bench.rows.work;
      const plan =
        stage.goal +
        Math.max(0, (this.firstArea ?? 0) - stage.goal) * Math.max(0, 1 - this.done / stage.arrival) ** PLAN_BEND;
      const isClosing = stage.isStrict && this.until === 1;
      const width = Math.max(LEAST_GOAL_WIDTH, GOAL_WIDTH * plan) * (isClosing ? 0.3 : 1);
      const climate = this.climate(annealer, plan, width);
      for (let step = 0; step < STEPS_PER_CLIMATE; step++) {
        annealer.step(climate);
        if (isClosing && annealer.area <= stage.goal && annealer.left < (this.best?.left ?? Infinity) - annealer.grain)
          this.best = this.stateOf(annealer);
      }
      const share = (bench.rows.work - before) / stage.work;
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
  close(annealer: Annealer, isStopped: boolean): boolean {
    const isOver = isStopped || this.done >= 1;
    if (isOver && this.stage.isStrict && !this.best) annealer.shrinkTo(this.stage.goal, this.price);
    this.state = this.best ?? this.stateOf(annealer);
    return isOver;
  }

  private climate({ density }: Annealer, plan: number, width: number): Climate {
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

  private stateOf({ choice, area, left }: Annealer): State {
    return { choice, area, left, price: this.price };
  }
}
