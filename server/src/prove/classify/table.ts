import { sequentialCone } from '../../netlist/traverse.ts';
import type { Outcome, Site } from '../upsets/question.ts';
import { type Effort, MOST_ROUNDS, settleSites } from '../upsets/settle.ts';
import { netsOf } from './concerns.ts';
import type { Question } from './questions.ts';
import type { Shortcuts, Tolerated } from './shortcuts.ts';

export type Status = Outcome['status'];

const REASONS = ['cone', 'induction', 'reachability'];
const NOT_ASKED: Outcome = { status: 'undecided', reason: 'it was not searched' };
/** With several questions, each gets so many rounds before any gets more. */
const EARLY_ROUNDS = [0, 2];

/** The outcome of each site under each question. */
export class Table {
  /** For each question, and then each site. */
  private readonly outcomes: Outcome[][];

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
    const early = this.questions.length > 1 ? EARLY_ROUNDS.filter((some) => some < rounds) : [];
    if (rounds > 0) await this.takeShortcuts();
    for (const some of [...early, rounds]) await this.ask(some, (site) => this.verdict(site).status === 'undecided');
    return this;
  }

  /** Also asks the other questions about sites that have failed one. */
  async complete(rounds: number): Promise<void> {
    if (this.questions.length > 1) await this.ask(rounds, (site) => this.verdict(site).status === 'vulnerable');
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

  private async ask(rounds: number, isWanted: (site: number) => boolean): Promise<void> {
    for (const [at, { watch, screen }] of this.questions.entries()) {
      const outcomes = this.outcomes[at];
      for (const asked of screen ? [screen, watch] : [watch]) {
        const open = [...this.sites.keys()].filter((site) => outcomes[site].status === 'undecided' && isWanted(site));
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
