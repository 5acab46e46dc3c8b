import { quoted } from '../../../formats/words.ts';
import { DEFAULT_LIMITS, limitMessage, type Limits, widestVector } from '../../../netlist/limits.ts';
import { ReadError } from '../../../netlist/problem.ts';
import type { Range } from '../../preprocess/mapped-text.ts';
import type { Gathered } from '../gather.ts';
import { lookUp } from '../outline-names.ts';
import { type ModuleInUnit, type ModuleSyntax, textOf } from '../outline.ts';
import { isWithin } from '../tree.ts';
import { type Amount, amountOf, type Amounts, type Formula, formulaOf, INTEGER_BITS } from './formula.ts';
import type { Dimension, Instances, Loop, Multiplier } from './multipliers.ts';

/** The forecast ends after this many steps for each that one loop may take, and goes no deeper than this. */
const EFFORT = 5;
const DEEPEST = 1200;
const TASK_CALL =
  /(?:^|[;)]|\bbegin|\belse)\s*(?!(?:if|for|while|repeat|case[xz]?|begin|end|else)\b)[a-z_][\w$]*\s*[(;]/i;
const LEAVES = /\b(break|return|disable)\b/;

/** Where the forecast has got to. */
interface Place {
  readonly module: ModuleInUnit;
  readonly amounts: Map<string, Amount | undefined>;
  readonly overrides: Amounts;
  /** The passes of the loops around it, multiplied. */
  readonly passes: number;
  /** In modules and calls; and in those, loops and branches. */
  readonly nesting: number;
  readonly depth: number;
  /** What starts after this may come after a `return`. */
  readonly reach: number;
}

/**
 * Refuses a design that is sure to exceed a limit, before Yosys spends minutes on it. It follows parameters down the
 * hierarchy, and counts only what is certain to be built: whatever it cannot work out counts as nothing.
 */
export function forecast(gathered: Gathered, parameters: Readonly<Record<string, string>>, limits: Limits): void {
  const { top, units } = gathered;
  if (!top || units.some(({ expanded }) => expanded.text.includes('defparam'))) return;
  const overrides = new Map(Object.entries(parameters).map(([name, text]) => [name, formulaOf(text)(new Map())]));
  new Forecast(gathered, limits).instancesIn(top, overrides, { nesting: 0, depth: 0 });
}

class Forecast {
  private readonly formulas = new Map<string, Formula>();
  private readonly counted = new Map<string, number>();
  private readonly assignments = new Map<ModuleSyntax, Map<string, Range[]>>();
  private effort: number;

  constructor(
    private readonly gathered: Gathered,
    private readonly limits: Limits,
  ) {
    this.effort = EFFORT * Math.max(limits.maxLoopSteps, DEFAULT_LIMITS.maxLoopSteps);
  }

  instancesIn(module: ModuleInUnit, overrides: Amounts, { nesting, depth }: Pick<Place, 'nesting' | 'depth'>): number {
    const key = JSON.stringify([module.syntax.name.text, ...overrides]);
    const place = { module, amounts: new Map(), overrides, passes: 1, nesting, depth, reach: Infinity };
    const count = this.counted.get(key) ?? this.walk(module.syntax.multipliers, place);
    this.counted.set(key, count);
    return count;
  }

  /** Gives the number of instances. */
  private walk(items: readonly Multiplier[], outer: Place): number {
    if (items.length === 0 || outer.depth > DEEPEST) return 0;
    const place = { ...outer, amounts: new Map(outer.amounts), depth: outer.depth + 1 };
    this.effort -= place.amounts.size;
    let instances = 0;
    for (const item of items) {
      if ((this.effort -= 10) < 0 || item.start > place.reach) break;
      instances += this.visit(item, place);
      if (instances > this.limits.maxGates) throw this.exceeded('the number of instances', 'maxGates', item, place);
    }
    return instances;
  }

  private visit(item: Multiplier, place: Place): number {
    const { syntax } = place.module;
    switch (item.type) {
      case 'parameter': {
        const isSet = place.overrides.has(item.name);
        const amount = isSet ? place.overrides.get(item.name) : this.amount(item.value, place);
        const isHidden = syntax.declarations.get(item.name)?.length !== 1;
        place.amounts.set(item.name, isHidden ? undefined : this.typed(amount, item.declaredAs, place));
        return 0;
      }
      case 'bits':
        if (this.size(item.dimensions, place) <= widestVector(this.limits)) return 0;
        throw this.exceeded('the number of bits here', 'maxGates', item, place);
      case 'choice':
        return this.armsTaken(item, place).reduce((sum, { body }) => sum + this.walk(body, place), 0);
      case 'loop':
        return this.loop(item, place);
      case 'instances':
        return this.instances(item, place);
      case 'call':
        return this.call(item, place);
      case 'routine':
        return 0;
    }
  }

  /** Both ways are built if a signal decides. */
  private armsTaken({ arms, start, end }: Multiplier & { type: 'choice' }, place: Place): typeof arms {
    const taken = [];
    for (const arm of arms) {
      const { test = '1' } = arm;
      const holds = this.amount(test, place)?.value;
      const name = { text: test.replace(/^[!~]\s*/, ''), start, end };
      if (holds === undefined && !lookUp(place.module.syntax, name)?.isSignal) break;
      if (holds !== 0) taken.push(arm);
      if (holds) break;
    }
    return taken;
  }

  private loop(loop: Loop, place: Place): number {
    const amounts = new Map(place.amounts);
    if (loop.counter) amounts.delete(loop.counter.name);
    const passes = this.passesOf(loop, { ...place, amounts: new Map(amounts) });
    if (passes * place.passes > this.limits.maxLoopSteps)
      throw this.exceeded(
        'the number of passes through this loop',
        'maxLoopSteps',
        { ...loop, end: loop.block.start },
        place,
      );
    return passes && passes * this.walk(loop.body, { ...place, amounts, passes: passes * place.passes });
  }

  /** At least so many. */
  private passesOf(loop: Loop, place: Place): number {
    const { times, test = '0', counter, block } = loop;
    const { unit, syntax } = place.module;
    if (LEAVES.test(textOf(unit, block))) return 0;
    if (times !== undefined) return this.amount(times, place)?.value ?? 0;
    if (!counter) return this.amount(test, place)?.value ? Infinity : 0;
    const declared = lookUp(syntax, { ...loop, text: counter.name });
    const bits = this.bitsOf(counter.type ?? (declared?.type ? textOf(unit, declared.type) : 'unknown'), place);
    if (bits === undefined || this.mayChange(counter.name, block, place)) return 0;
    let amount = this.amount(counter.first, place);
    let passes = 0;
    for (; amount && passes <= this.limits.maxLoopSteps && this.effort-- > 0; passes++) {
      place.amounts.set(counter.name, amountOf(amount.value % 2 ** bits));
      if (!this.amount(test, place)?.value) break;
      amount = this.amount(counter.next, place);
    }
    return passes;
  }

  private instances(item: Instances, place: Place): number {
    const count = this.size(item.dimensions, place);
    if (count * place.passes > this.limits.maxLoopSteps)
      throw this.exceeded('the size of this array of instances', 'maxLoopSteps', item, place);
    const module = this.gathered.modules.get(item.module);
    if (!module || this.gathered.boxes.has(item.module)) return count;
    if (place.nesting >= this.limits.maxNesting)
      throw this.exceeded('the nesting of modules', 'maxNesting', item, place);
    const overrides = new Map(
      item.overrides.map(({ name, value }, at) => [
        name ?? module.syntax.parameters.at(at)?.name.text ?? '',
        this.amount(value, place),
      ]),
    );
    return count * (1 + this.instancesIn(module, overrides, { nesting: place.nesting + 1, depth: place.depth }));
  }

  private call(call: Multiplier & { type: 'call' }, place: Place): number {
    const { unit, syntax } = place.module;
    const routine = syntax.multipliers.find((item) => item.type === 'routine' && item.name === call.name);
    if (routine?.type !== 'routine') return 0;
    if (place.nesting >= this.limits.maxNesting)
      throw this.exceeded(`the nesting of calls to ${quoted(call.name)}`, 'maxNesting', call, place);
    const amounts = new Map(place.amounts);
    routine.inputs.forEach(({ name, type }, at) => {
      const amount = this.typed(this.amount(call.inputs.at(at) ?? '', place), type, place);
      amounts.set(name, amount && !this.mayChange(name, routine, place) ? amount : undefined);
    });
    const leaving = /\b(return|disable)\b[^;]*/.exec(textOf(unit, routine));
    const reach = leaving ? routine.start + leaving.index + leaving[0].length : Infinity;
    return this.walk(routine.body, { ...place, amounts, passes: 1, nesting: place.nesting + 1, reach });
  }

  /** A task may change a variable too. */
  private mayChange(name: string, within: Range, { module: { unit, syntax } }: Place): boolean {
    let assigned = this.assignments.get(syntax);
    if (!assigned) {
      assigned = new Map();
      for (const use of syntax.uses)
        if (use.assignment)
          assigned
            .set(use.text, assigned.get(use.text) ?? [])
            .get(use.text)
            ?.push(use);
      this.assignments.set(syntax, assigned);
    }
    const uses = assigned.get(name) ?? [];
    this.effort -= uses.length / 10;
    return uses.some((use) => isWithin(use, within)) || TASK_CALL.test(textOf(unit, within));
  }

  private amount(text: string, { amounts }: Place): Amount | undefined {
    let formula = this.formulas.get(text);
    if (!formula) this.formulas.set(text, (formula = formulaOf(text)));
    return formula(amounts);
  }

  private typed(amount: Amount | undefined, type: string, place: Place): Amount | undefined {
    const bits = type === '' ? amount?.bits : this.bitsOf(type, place);
    return amount && bits !== undefined ? amountOf(amount.value, bits) : undefined;
  }

  /** Nothing for a type that is neither an integer nor an unsigned vector. */
  private bitsOf(type: string, place: Place): number | undefined {
    if (/^(integer|int)(\s+unsigned)?$/.test(type)) return INTEGER_BITS;
    const left = /^(?:reg|logic|bit)?\s*\[([^:]*):\s*0\s*\]$/.exec(type)?.[1];
    const amount = left === undefined ? undefined : this.amount(left, place);
    return amount && amount.value + 1;
  }

  private size(dimensions: readonly Dimension[], place: Place): number {
    return dimensions.reduce((product, bounds) => {
      const [left, right] = bounds.map((bound) => this.amount(bound, place)?.value ?? NaN);
      return product * ((bounds.length === 2 ? Math.abs(left - right) + 1 : left) || 1);
    }, 1);
  }

  private exceeded(what: string, name: keyof Limits, range: Range, { module }: Place): ReadError {
    return new ReadError('limit', limitMessage(what, name, this.limits), module.unit.expanded.spanOf(range));
  }
}
