import { DEFAULT_SEED } from '../../analysis/sampling.ts';
import { withinLimit } from '../../engines/bdd/bdd.ts';
import { type Edge, ZERO } from '../../engines/bdd/nodes.ts';
import { somePath } from '../../engines/bdd/quantify.ts';
import { listed } from '../../engines/lists.ts';
import type { Named } from '../../netlist/lookup.ts';
import { type Description, describe } from './describe.ts';
import { textOf } from './expression.ts';
import { type Column, type ExplainRequest, type Question, questionOf } from './question.ts';
import { type Share, Shares } from './shares.ts';
import { spread } from './spread.ts';
import { type Detail, hasOwnName, Trajectory } from './trajectory.ts';
import { type Assignment, lettersOf, Vocabulary } from './vocabulary.ts';

/** From the inputs and the state alone, through the nets right beside the error, to the control signals only. */
const DETAILS: readonly Detail[] = [
  { cuts: 'none', nodeLimit: 400_000 },
  { cuts: 'beside', nodeLimit: 300_000 },
  { cuts: 'all', nodeLimit: 200_000 },
  { cuts: 'beside', nodeLimit: 1_500_000, coarse: { widestWord: 8, gateSteps: 20_000 } },
];
/** A longer expression is worth a try with the names of inner nets. */
const GOOD_LENGTH = 100;

const CONDITIONS = ['masked', 'fails', 'unknown', 'erased', 'harmless'] as const;
type ConditionName = (typeof CONDITIONS)[number];

export interface Condition {
  /** Verilog, over the values of the fault-free run. */
  readonly expression: string;
  /** The cycle in which it is read; the upset is in cycle 0. */
  readonly cycle: number;
  /** If not, the expression is sufficient, and the condition may hold in other cases too. */
  readonly exact: boolean;
  /** That of the expression. */
  readonly share: Share;
  /** That of the whole condition, where it is known and has no short expression. */
  readonly wholeShare?: Share;
}

/**
 * Bits with one explanation. `masked`, `fails` and `unknown` are about what is observed, and take all cases between
 * them. `erased` is that the state is right again, and `harmless` is both `masked` and `erased`.
 */
export interface BitGroup extends Readonly<Record<ConditionName, Condition>> {
  /** Empty for a lone flip-flop. */
  readonly indices: readonly number[];
  /** Values with which the first bit fails, whatever the others are. */
  readonly witness?: readonly Assignment[];
  /** For each cycle, the nodes with a name that can be wrong. */
  readonly path: readonly (readonly number[])[];
}

export interface Explanation {
  readonly request: ExplainRequest;
  readonly register: string;
  readonly rows?: readonly number[];
  readonly flipFlops: number;
  readonly horizon: number;
  /** What stands for the upset row and bit in the expressions. */
  readonly letters: { readonly row: string; readonly bit: string };
  readonly groups: readonly BitGroup[];
  /** The bits that were too hard, or left when the work was stopped. */
  readonly undecided?: { readonly indices: readonly number[]; readonly limit: 'nodes' | 'stopped' };
}

type Draft = Omit<Condition, 'expression'> & Pick<Description, 'expression'>;

interface Reading extends Pick<BitGroup, 'witness' | 'path'> {
  readonly conditions: Readonly<Record<ConditionName, Draft>>;
}

/** Under which condition is an upset of a register harmless? All rows of a memory are followed at once. */
export function explain(design: Named, request: ExplainRequest, shouldStop = (): boolean => false): Explanation {
  const question = questionOf(design, request);
  const { register, rows, columns, horizon } = question;
  const letters = lettersOf(question);
  const readers = DETAILS.map((detail) => new Reader(question, detail, request, letters.row));
  const upsets = (request.upset ?? 'bit') === 'bit' ? columns.map((column) => [column]) : [columns];
  const read: { indices: number[]; reading: Reading }[] = [];
  const left: number[][] = [];
  let isStopped = false;
  for (const upset of upsets) {
    let reading: Reading | undefined;
    for (const reader of readers) {
      if ((reading && isGood(reading)) || (isStopped ||= shouldStop())) break;
      const next = reader.read(upset);
      reading = reading && next ? better(reading, next) : (reading ?? next);
    }
    const indices = upset.flatMap(({ index }) => index ?? []);
    if (reading) read.push({ indices, reading });
    else left.push(indices);
  }
  return {
    request,
    register,
    rows,
    flipFlops: columns.reduce((total, { cells }) => total + cells.size, 0),
    horizon,
    letters,
    groups: grouped(read, letters.bit),
    undecided: left.length > 0 ? { indices: left.flat(), limit: isStopped ? 'stopped' : 'nodes' } : undefined,
  };
}

function isGood({ conditions }: Reading): boolean {
  const { masked, harmless, erased } = conditions;
  return [masked, harmless, erased].every(({ exact, expression }) => exact && textOf(expression).length <= GOOD_LENGTH);
}

/** Each condition in its best words. An exact share holds for any words. */
function better(first: Reading, second: Reading): Reading {
  const choose = (name: ConditionName): Draft => {
    const [a, b] = [first.conditions[name], second.conditions[name]];
    const isShorter = textOf(b.expression).length < textOf(a.expression).length;
    const whole = a.exact ? a.share : (a.wholeShare ?? b.wholeShare);
    if (b.exact) return !a.exact || isShorter ? { ...b, share: whole ?? b.share } : a;
    return a.exact ? a : { ...((b.share.interval?.[0] ?? b.share.value) > a.share.value ? b : a), wholeShare: whole };
  };
  // These three split the cases only if they come from one reading, or nothing is unknown.
  const doubt = ({ conditions: { unknown } }: Reading): number => (unknown.wholeShare ?? unknown.share).value;
  const isSure = ({ conditions: { masked } }: Reading): boolean => masked.exact || masked.wholeShare !== undefined;
  const surer = !isSure(first) && (isSure(second) || doubt(second) < doubt(first)) ? second : first;
  const split = isSure(surer) ? { masked: choose('masked'), fails: choose('fails') } : {};
  return {
    ...surer,
    conditions: { ...surer.conditions, ...split, erased: choose('erased'), harmless: choose('harmless') },
  };
}

/** Bits go together if their conditions are the same, as they stand or with each bit's own index as a letter. */
function grouped(read: readonly { indices: number[]; reading: Reading }[], letter: string): BitGroup[] {
  const forms = read.map(({ indices, reading }) =>
    [undefined, indices.length === 1 ? { value: indices[0], letter } : undefined].map((index) => {
      const written = CONDITIONS.map((name): [ConditionName, Condition] => {
        const draft = reading.conditions[name];
        return [name, { ...draft, expression: textOf(draft.expression, index) }];
      });
      return JSON.stringify(Object.fromEntries(written));
    }),
  );
  const uses = new Map<string, number>();
  for (const form of forms.flatMap((both) => [...new Set(both)])) uses.set(form, 1 + (uses.get(form) ?? 0));
  const members = new Map<string, (typeof read)[number][]>();
  forms.forEach(([plain, general], at) =>
    listed(members, (uses.get(general) as number) > (uses.get(plain) as number) ? general : plain).push(read[at]),
  );
  return Array.from(members, ([form, bits]) => ({
    indices: bits.flatMap(({ indices }) => indices),
    ...(JSON.parse(form) as Record<ConditionName, Condition>),
    witness: bits[0].reading.witness,
    path: bits[0].reading.path.map((_, cycle) => [...new Set(bits.flatMap(({ reading }) => reading.path[cycle]))]),
  }));
}

interface Workspace {
  readonly trajectory: Trajectory;
  readonly vocabulary: Vocabulary;
  readonly shares: Shares;
  readonly drafts: Map<string, Draft>;
}

/** Explains at one level of detail. Bits share a trajectory until it is full. */
class Reader {
  private space?: Workspace;
  private isHopeless = false;

  constructor(
    private readonly question: Question,
    private readonly detail: Detail,
    private readonly request: ExplainRequest,
    private readonly rowLetter: string,
  ) {}

  read(upset: readonly Column[]): Reading | undefined {
    while (!this.isHopeless) {
      const isFresh = !this.space;
      const space = (this.space ??= this.newSpace());
      const reading = withinLimit(() => this.readIn(space, upset));
      // A crowded trajectory would blur the next bit.
      if (!reading || (this.detail.coarse && space.trajectory.bdd.table.size > this.detail.nodeLimit / 4))
        this.space = undefined;
      if (reading) return reading;
      // The other bits of the register would take as long to fail.
      this.isHopeless = isFresh;
    }
    return undefined;
  }

  private newSpace(): Workspace {
    const trajectory = new Trajectory(this.question, this.detail);
    const shares = new Shares(trajectory, this.request.seed ?? DEFAULT_SEED);
    return { trajectory, vocabulary: new Vocabulary(trajectory, this.rowLetter), shares, drafts: new Map() };
  }

  private readIn({ trajectory, vocabulary, shares, drafts }: Workspace, upset: readonly Column[]): Reading {
    const { bdd } = trajectory;
    const { care, masked, fails, erased, path } = spread(trajectory, upset, this.request.upset === 'mask');
    const isAll = (yes: Edge, no: Edge): boolean => bdd.and(care, bdd.or(yes, no) ^ 1) === ZERO;
    const draftOf = (f: Edge, isWhole: boolean): Draft => {
      const key = `${f} ${care} ${isWhole}`;
      let draft = drafts.get(key);
      if (!draft) {
        const { expression, cycle, edge } = describe(bdd, vocabulary, f, care);
        const wholeShare = isWhole && edge !== f ? shares.of(f, care) : undefined;
        draft = { expression, cycle, exact: isWhole && edge === f, share: shares.of(edge, care), wholeShare };
        drafts.set(key, draft);
      }
      return draft;
    };
    const harmless = bdd.and(masked, erased.one);
    const failing = bdd.and(fails, care);
    // Values of inner nets may contradict each other.
    const values = failing === ZERO || trajectory.hasCuts ? undefined : somePath(bdd, failing);
    return {
      conditions: {
        masked: draftOf(masked, isAll(masked, fails)),
        fails: draftOf(fails, isAll(masked, fails)),
        unknown: draftOf(bdd.or(masked, fails) ^ 1, true),
        erased: draftOf(erased.one, isAll(erased.one, erased.zero)),
        harmless: draftOf(harmless, isAll(harmless, bdd.or(fails, erased.zero))),
      },
      witness: values && vocabulary.assignments(values),
      path: path.map((nodes) => nodes.filter((node) => hasOwnName(this.question, node))),
    };
  }
}
