import type { ControlPin, Pin } from '../../netlist/draft.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Bit } from '../../netlist/netlist.ts';
import { Role } from '../../netlist/symbols.ts';
import { evaluate, truthOf } from './evaluate.ts';
import { notStructural } from './parse-expression.ts';
import type { Scope } from './scope.ts';
import type { Assignment, ClockedBlock, Statement } from './syntax.ts';
import { constantOf, gateTerm, pinOf, type Term } from './terms.ts';

/** For each net that statements assign, the value it gets. */
type Updates = Map<number, { readonly target: Pin; readonly value: Term }>;

/** The value of each net that `reg q = ...` or an initial block sets. An `x` leaves it open. */
export function initialValues(scope: Scope): Map<number, Bit> {
  const values = new Map<number, Bit>();
  for (const assignment of scope.module.initialValues) {
    const { value } = assignment;
    const given = (bit: number): boolean => value.type !== 'literal' || value.bits[bit] !== 'x';
    const known = value.type === 'literal' ? { ...value, bits: value.bits.replaceAll('x', '0') } : value;
    assignedBits(scope, { ...assignment, value: known }, Role.Label).forEach(({ target, value: term }, bit) => {
      const constant = constantOf(term);
      if (constant === undefined) throw notStructural('an initial value that is not a number', value.span);
      if (given(bit)) values.set(target.net, constant);
    });
  }
  return values;
}

/** Makes a flip-flop of each bit that the block assigns. Enables and synchronous resets become multiplexers. */
export function addRegisters(scope: Scope, block: ClockedBlock, init: ReadonlyMap<number, Bit>): void {
  const { draft } = scope;
  let edges = block.edges.map(({ level, net }): ControlPin => ({
    ...pinOf(draft, evaluate(scope, net, 1)[0], 'clock'),
    level,
  }));
  let body = block.body;
  const resets: { control: ControlPin; updates: Updates }[] = [];
  while (edges.length > 1) {
    const branch = body.at(0);
    const tested =
      body.length === 1 && branch?.type === 'if' ? testedLevel(truthOf(scope, branch.condition)) : undefined;
    const control = edges.find(({ net, level }) => net === tested?.net && level === tested.level);
    if (!control || branch?.type !== 'if')
      throw notStructural('a block that does not test its asynchronous reset first', block.span);
    resets.push({ control, updates: execute(scope, branch.whenTrue, new Map()) });
    edges = edges.filter((edge) => edge !== control);
    body = branch.whenFalse;
  }
  const held = resets.flatMap(({ updates }) =>
    [...updates.values()].map(({ target }) => [target.net, { target, value: target }] as const),
  );
  for (const [net, { target, value }] of execute(scope, body, new Map(held))) {
    const forced = resets.map(({ control, updates }) => {
      const update = updates.get(net);
      const constant = update && constantOf(update.value);
      if (constant === undefined) throw notStructural('an asynchronous reset that sets no constant', target.span);
      return { ...control, value: constant };
    });
    draft.addFlipFlop(target, pinOf(draft, value, draft.netNames[net]), {
      init: init.get(net),
      clock: edges[0],
      resets: forced,
    });
  }
}

function testedLevel(condition: Term): { net: number; level: Bit } | undefined {
  if ('net' in condition) return { net: condition.net, level: 1 };
  const inner = condition.kind === Kind.Not ? testedLevel(condition.operands[0]) : undefined;
  return inner && { net: inner.net, level: inner.level ? 0 : 1 };
}

function assignedBits(scope: Scope, { target, value }: Assignment, role?: Role): { target: Pin; value: Term }[] {
  const targets = scope.targets(target, role);
  return evaluate(scope, value, targets.length).map((term, bit) => ({ target: targets[bit], value: term }));
}

function execute(scope: Scope, statements: readonly Statement[], updates: Updates): Updates {
  for (const statement of statements) {
    if (statement.type === 'assign') {
      for (const update of assignedBits(scope, statement)) updates.set(update.target.net, update);
      continue;
    }
    const select = truthOf(scope, statement.condition);
    const branches = [statement.whenTrue, statement.whenFalse].map((branch) =>
      execute(scope, branch, new Map(updates)),
    );
    for (const [net, { target }] of new Map(branches.flatMap((branch) => [...branch]))) {
      const [whenTrue, whenFalse] = branches.map((branch) => branch.get(net)?.value ?? target);
      const span = scope.placed(statement.condition.span);
      updates.set(net, {
        target,
        value: whenTrue === whenFalse ? whenTrue : gateTerm(Kind.Mux, [select, whenTrue, whenFalse], span),
      });
    }
  }
  return updates;
}
