import { quoted } from '../../formats/words.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { Kind } from '../../netlist/kind.ts';
import { areaOf, cellArea } from '../../netlist/measures.ts';
import { endpointsOf, type FlipFlop, type Netlist } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { isFixed, type Net, type Operator, type Word, type WordLevel } from '../../netlist/word-level.ts';
import { operandNodes, sumOf } from '../../prove/residue/claim.ts';
import { identityHolds } from '../../prove/residue/identity.ts';
import { domainOf } from '../detect/detector.ts';
import { buildCheck, type Check } from './check.ts';
import { type Formula, formulaOf, identityOf } from './equation.ts';
import { Gates } from './gates.ts';
import { Reducer } from './reducer.ts';
import { type Destination, Routes } from './routes.ts';

/** What one or more checks watch: an expression, or a register that it reads or writes. */
export interface Subject {
  readonly title: string;
  readonly checks: readonly Check[];
  /** Empty for a register. */
  readonly operators: readonly Operator[];
  /** Of its own gates or flip-flops. */
  readonly area: number;
  readonly width: number;
}

export interface Plan {
  readonly gates: Gates;
  readonly subjects: readonly Subject[];
  readonly leftOut: readonly { readonly title: string; readonly why: string }[];
}

export interface Setting {
  readonly words: WordLevel;
  /** The operators are a guess, which is for the proof to judge. */
  readonly isGuess: boolean;
  /** Any net can be read, so no result is more of a place to stop than another. */
  readonly readsAll: boolean;
  readonly taps: ReadonlySet<number>;
  /** The endpoints that are to be watched. */
  readonly endpoints: readonly number[];
}

const LEAST_BITS = 2;
const LEAST_REGISTER_BITS = 3;
const MOST_DESTINATIONS = 4;
const MOST_LOADS = 4;

const WHY = {
  dropped: 'the low bits of its result are not used, and the residue needs them',
  narrow: 'only one bit of its result is used',
  unnamed: 'its result reaches no named net and no register as it is; give it a wire of its own',
  unreadable: 'it depends on a register that cannot be brought out',
  'nothing to compare': 'its operands and its result cancel modulo 3',
  unproved: 'its gates could not be shown to compute it',
};

/** Builds a check for each operator that can have one, and for the registers around those. */
export function planChecks(netlist: Netlist, setting: Setting, newSolver: NewSolver): Plan {
  const routes = new Routes(netlist, setting.words.selections, setting.taps, newSolver);
  try {
    return new Planner(netlist, setting, routes, newSolver).plan();
  } finally {
    routes.dispose();
  }
}

/** A bit that the operator's own gates give, if it has any. */
function leadOf({ result, left, right }: Operator): Net | undefined {
  const given = new Set([...left, ...right].map((net) => (net ?? -1) >> 1));
  return result.find((net) => net !== undefined && !isFixed(net) && !given.has(net >> 1));
}

class Planner {
  private readonly gates: Gates;
  private readonly reducer: Reducer;
  private readonly operators = new Map<Net, Operator[]>();
  private readonly registers: (readonly Net[])[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly setting: Setting,
    private readonly routes: Routes,
    private readonly newSolver: NewSolver,
  ) {
    this.gates = new Gates(netlist, setting.taps);
    this.reducer = new Reducer(this.gates);
    for (const operator of setting.words.operators) {
      const lead = leadOf(operator);
      if (lead !== undefined) this.operators.set(lead, [...(this.operators.get(lead) ?? []), operator]);
    }
  }

  plan(): Plan {
    const { netlist, setting } = this;
    const nets = endpointsOf(netlist);
    const isWanted = faninCone(
      netlist,
      setting.endpoints.map((at) => nets[at]),
    );
    const lastOf = ({ result }: Operator): number => Math.max(...result.map((net) => net ?? -1));
    const outerFirst = [...this.operators]
      .flatMap(([lead, operators]) => operators.map((operator) => ({ operator, lead })))
      .filter(({ operator: { title, result } }) => title && result.some((net) => isWanted[(net ?? -1) >> 1]))
      .sort((a, b) => lastOf(b.operator) - lastOf(a.operator));
    const subjects: Subject[] = [];
    const reasons = new Map<Operator, keyof typeof WHY>();
    const covered = new Set<Operator>();
    for (const { operator, lead } of outerFirst) {
      const subject = covered.has(operator) ? undefined : this.expression(operator, lead);
      if (typeof subject === 'string') reasons.set(operator, subject);
      else if (subject) subjects.unshift(subject);
      if (typeof subject === 'object') for (const inner of subject.operators) covered.add(inner);
    }
    const leftOut = setting.words.operators.flatMap((operator) => {
      const reason = covered.has(operator) ? undefined : reasons.get(operator);
      return reason ? [{ title: operator.title as string, why: WHY[reason] }] : [];
    });
    return { gates: this.gates, subjects: [...subjects, ...this.storedResidues()], leftOut };
  }

  private expression(operator: Operator, lead: Net): Subject | keyof typeof WHY {
    const { netlist, setting } = this;
    const title = operator.title as string;
    const end = operator.result.indexOf(undefined);
    const used = operator.result.slice(0, end < 0 ? undefined : end) as Net[];
    if (!used.includes(lead)) return 'dropped';
    if (used.length < LEAST_BITS)
      return operator.result.slice(used.length).some((net) => (net ?? -1) >= 0) ? 'dropped' : 'narrow';
    const destinations = this.routes.destinationsOf(used, lead).filter(({ seen }) => seen.length >= LEAST_BITS);
    destinations.sort((a, b) => b.seen.length - a.seen.length);
    const attempts = destinations.slice(0, MOST_DESTINATIONS).map((to) => this.attempt(operator, used, to));
    const built = attempts.filter((attempt) => typeof attempt === 'object');
    if (built.length === 0) return attempts.find((attempt) => typeof attempt === 'string') ?? 'unnamed';

    const [{ formula, check }] = built;
    const { identity } = check.claim;
    const operands = new Set(operandNodes(identity));
    const own = faninCone(
      netlist,
      identity.result.flatMap((net) => (isFixed(net) ? [] : [net >> 1])),
      operands,
    );
    if (!setting.isGuess) this.registers.push(...formula.operands, ...built.map(({ to }) => to.seen));
    return {
      title,
      checks: built.map((attempt) => attempt.check),
      operators: formula.operators,
      area: areaOf(netlist, (node) => own[node] === 1 && !operands.has(node)),
      width: new Set(identity.result.filter((net) => !isFixed(net))).size,
    };
  }

  private attempt(
    operator: Operator,
    used: readonly Net[],
    to: Destination,
  ): { formula: Formula; check: Check; to: Destination } | keyof typeof WHY {
    const result = used.slice(0, to.seen.length);
    const formula = formulaOf(operator, result.length, (word) => this.operatorBehind(word));
    const identity = identityOf(formula.terms, result);
    if (!this.setting.isGuess && !identityHolds(this.netlist, identity, this.newSolver)) return 'unproved';
    const check = buildCheck(this.gates, this.reducer, operator.title as string, identity, to);
    return typeof check === 'string' ? check : { formula, check, to };
  }

  /** A result with a name has a check of its own, and is just a word to those who read it. */
  private operatorBehind(word: Word): Operator | undefined {
    if (!this.setting.readsAll && word.every((net) => net === undefined || this.routes.canRead(net))) return undefined;
    return word
      .flatMap((net) => (net === undefined ? [] : (this.operators.get(net) ?? [])))
      .find(({ result }) => word.every((net, bit) => net === undefined || result[bit] === net));
  }

  /** A residue that is computed from a wrong operand agrees with the wrong result. One that was stored with it does not. */
  private storedResidues(): Subject[] {
    const { netlist, setting } = this;
    const flipFlopAt = new Map(netlist.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
    const taken = new Set<FlipFlop>();
    const registers = this.registers.map((word) =>
      [...new Set(word)].flatMap((net) => (setting.taps.has(net >> 1) ? (flipFlopAt.get(net >> 1) ?? []) : [])),
    );
    return registers
      .sort((a, b) => b.length - a.length)
      .flatMap((all): Subject[] => {
        const register = all.filter((bit) => !taken.has(bit) && domainOf(bit) === domainOf(all[0]));
        if (register.length < LEAST_REGISTER_BITS) return [];
        for (const bit of register) taken.add(bit);
        const title = `the register ${quoted(netlist.names[register[0].node].replace(/\[-?\d+\]$/, ''))}`;
        const seen = register.map(({ node }) => 2 * node);
        const holdsFirst = this.routes
          .loadsOf(register)
          .sort((a, b) => Number(b.word[0] === seen[0]) - Number(a.word[0] === seen[0]));
        const checks = holdsFirst.slice(0, MOST_LOADS).flatMap(({ when, word }) => {
          const identity = identityOf([[sumOf(word)]], word);
          const check = buildCheck(this.gates, this.reducer, title, identity, { when, seen, like: register[0] });
          return typeof check === 'string' ? [] : [check];
        });
        const area = register.length * cellArea(Kind.FlipFlop, 0);
        return checks.length > 0 ? [{ title, checks, operators: [], area, width: register.length }] : [];
      });
  }
}
