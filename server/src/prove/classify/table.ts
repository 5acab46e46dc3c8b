import { unlessSpent } from '../../engines/model/budget.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import type { Outcome, Site } from '../upsets/question.ts';
import { type Effort, MOST_ROUNDS, settleSites } from '../upsets/settle.ts';
import { netsOf } from './concerns.ts';
import type { Question } from './questions.ts';
import { Scout } from './scout.ts';
import type { Shortcuts, Tolerated } from './shortcuts.ts';

export type Status = Outcome['status'];

const REASONS = ['cone', 'induction', 'reachability'];
const NOT_ASKED: Outcome = { status: 'undecided', reason: 'it was not searched' };
/** Each question gets so many rounds before any gets more. The scout then has fewer sites, and more patience. */
const EARLY_ROUNDS = 3;
const LATE_PATIENCE = 2;
/** A short search comes before all that needs an invariant, which on a large design takes long. */
const FIRST_PATIENCE = 1 / 16;

/** The outcome of each site under each question. */
export class Table {
  /** For each question, and then each site. */
  private readonly outcomes: Outcome[][];
  private readonly scouts: (Scout | undefined)[] = [];

  constructor(
    private readonly shortcuts: Shortcuts,
    readonly questions: readonly Question[],
    readonly sites: readonly Site[],
    private readonly effort: Effort,
  ) {
    this.outcomes = questions.map(() => sites.map(() => NOT_ASKED));
  }

  /** Until each site fails some question, or is safe by all. */
  async decide(): Promise<this> {
    const { rounds = MOST_ROUNDS } = this.effort;
    const isOpen = (site: number): boolean => this.verdict(site).status === 'undecided';
    if (rounds > 0) {
      await this.takeShortcuts();
      await unlessSpent(() => this.scout(isOpen, FIRST_PATIENCE));
    }
    await this.ask(0, isOpen);
    if (rounds === 0) return this;
    await unlessSpent(() => this.scout(isOpen));
    if (rounds > EARLY_ROUNDS) {
      await this.ask(EARLY_ROUNDS, isOpen);
      await unlessSpent(() => this.scout(isOpen, LATE_PATIENCE));
    }
    await this.ask(rounds, isOpen);
    return this;
  }

  /** Also asks the other questions about sites that have failed one. */
  async complete(rounds: number): Promise<void> {
    if (this.questions.length < 2) return;
    const hasFailed = (site: number): boolean => this.verdict(site).status === 'vulnerable';
    await this.ask(0, hasFailed);
    if (rounds === 0) return;
    await unlessSpent(() => this.scout(hasFailed));
    await this.ask(rounds, hasFailed);
  }

  /** By all questions, or by those that `counts` takes. A safe one has the hardest of its reasons. */
  verdict(site: number, counts: (question: Question) => boolean = () => true): Outcome & { question?: Question } {
    const own = this.questions.flatMap((question, at) =>
      counts(question) ? [{ ...this.outcomes[at][site], question }] : [],
    );
    const hardness = (outcome: Outcome): number => (outcome.status === 'safe' ? REASONS.indexOf(outcome.reason) : 0);
    return (
      own.find(({ status }) => status === 'vulnerable') ??
      own.find(({ status }) => status === 'undecided') ??
      own.sort((a, b) => hardness(b) - hardness(a)).at(0) ?? {
        status: 'undecided',
        reason: 'nothing is left to check it by',
      }
    );
  }

  private async takeShortcuts(): Promise<void> {
    const { shortcuts, sites } = this;
    const nodesOf = ({ nodes, later }: Site): number[] => [...nodes, ...(later === undefined ? [] : [later])];
    const flips = sites.reduce((most, site) => Math.max(most, nodesOf(site).length), 0);
    for (const [at, { concerns }] of flips > 0 ? this.questions.entries() : []) {
      const [first] = concerns;
      let tolerated: Tolerated;
      if (first.type === 'lasts') tolerated = await shortcuts.ofWait(first.node, flips);
      else if (concerns.every(({ type }) => type === 'rises'))
        tolerated = await shortcuts.ofLow(concerns.flatMap(netsOf));
      const cone = sequentialCone(shortcuts.prover.machine.graph, concerns.flatMap(netsOf));
      sites.forEach((site, place) => {
        const nodes = nodesOf(site);
        if (!nodes.every((node) => tolerated?.has(node))) return;
        const reason = first.type === 'lasts' ? 'induction' : 'reachability';
        this.outcomes[at][place] = { status: 'safe', reason: nodes.some((node) => cone[node]) ? reason : 'cone' };
      });
    }
  }

  private async scout(isWanted: (site: number) => boolean, patience = 1): Promise<void> {
    const { machine, provers } = this.shortcuts.prover;
    for (const [at, { watch }] of this.questions.entries()) {
      const open = this.open(at, isWanted);
      if (watch.monitor || watch.alarm || open.length === 0) continue;
      const sites = open.map((site) => this.sites[site]);
      await (this.scouts[at] ??= new Scout(machine, watch, this.effort.seed)).search(
        sites,
        { budget: provers.budget, patience },
        (place, run) => {
          this.outcomes[at][open[place]] = { status: 'vulnerable', run };
          this.effort.settled?.(open[place], this.outcomes[at][open[place]]);
        },
      );
    }
  }

  private open(question: number, isWanted: (site: number) => boolean): number[] {
    return [...this.sites.keys()].filter(
      (site) => this.outcomes[question][site].status === 'undecided' && isWanted(site),
    );
  }

  private async ask(rounds: number, isWanted: (site: number) => boolean): Promise<void> {
    for (const [at, { watch, screen }] of this.questions.entries()) {
      const outcomes = this.outcomes[at];
      for (const asked of screen ? [screen, watch] : [watch]) {
        const open = this.open(at, isWanted);
        if (open.length === 0) break;
        const effort = { seed: this.effort.seed, rounds: asked === watch ? rounds : Math.min(rounds, 1) };
        const settled = (place: number, outcome: Outcome): void => {
          if (asked === watch) this.effort.settled?.(open[place], outcome);
        };
        const sites = open.map((site) => this.sites[site]);
        const found = await settleSites(this.shortcuts.prover, asked, sites, { ...effort, settled });
        open.forEach((site, place) => {
          if (asked === watch || found[place].status === 'safe') outcomes[site] = found[place];
        });
      }
    }
  }
}
