import type { Circuit } from './circuit.ts';
import type { Clocked, Count, Property, Sequence } from './properties.ts';
import { NotUnderstood, type Tokens } from './tokens.ts';

/** For each age of an attempt, in cycles, the net that says that one has come this far. */
type Attempts = ReadonlyMap<number, string>;

/** How attempts go on to the next cycle. */
interface Passage {
  readonly step: (attempts: Attempts) => Attempts;
  /** Whether all ages are taken as one, which allows loops. */
  readonly isAgeless: boolean;
  /** What must hold in every cycle. */
  readonly guard: string;
  /** The least cycle, from the start of the property, that this part is reached in. */
  earliest: number;
}

const [FALSE, TRUE] = ["1'b0", "1'b1"];
const ENDLESS =
  'what it demands has no last cycle, so no run could break it; bound the wait, or write s_eventually or until';

/**
 * Builds the monitor of a property that starts in every cycle. Its results are the D pins of registers with the
 * suffixes `fails`, `fires` and `waitsN`, so that a gated clock gates them too.
 */
export function buildMonitor(circuit: Circuit, { property, disable }: Clocked): void {
  new Monitor(circuit, disable).build(property);
}

class Monitor {
  private readonly isOn: string;
  private readonly fails: string[] = [];
  private readonly demands: string[] = [];
  private readonly tests = new Map<Tokens, { net: string; history: number }>();
  private waits = 0;
  /** An attempt that starts before this cycle would look at cycles before the first. */
  private warmUp = 0;

  constructor(
    private readonly circuit: Circuit,
    disable?: Tokens,
  ) {
    this.isOn = disable ? circuit.wire(`!${this.test(disable, 0)}`) : TRUE;
  }

  build(property: Property): void {
    const { circuit } = this;
    const start = circuit.wire();
    this.property(property, start, 0);
    circuit.drive(start, circuit.after(this.warmUp));
    circuit.register(`${this.isOn} && (${anyOf(this.fails)})`, 'fails');
    circuit.register(`${this.isOn} && (${anyOf(this.demands)})`, 'fires');
  }

  private property(property: Property, start: string, earliest: number): void {
    const { circuit } = this;
    switch (property.type) {
      case 'implies': {
        const passage = this.ageless(earliest);
        let end = this.merged(this.sequence(property.cause, new Map([[0, start]]), passage));
        for (let cycle = 0; cycle < property.delay; cycle++) end = this.stored(end);
        this.property(property.effect, end, passage.earliest + property.delay);
        return;
      }
      case 'all':
        for (const part of property.parts) this.property(part, start, earliest);
        return;
      case 'always':
        this.property(property.body, this.lasting(start, TRUE), earliest);
        return;
      case 'never':
        this.fails.push(this.merged(this.sequence(property.sequence, new Map([[0, start]]), this.ageless(earliest))));
        break;
      case 'match':
        this.demand(property.sequence, start, earliest);
        break;
      case 'until': {
        const goal = this.test(property.goal, earliest);
        const open = this.lasting(start, `!${goal}`);
        if (property.holds)
          this.fails.push(
            `${open} && !${this.test(property.holds, earliest)}${property.overlaps ? '' : ` && !${goal}`}`,
          );
        if (property.isStrong) circuit.register(`${this.isOn} && ${open} && !${goal}`, `waits${this.waits++}`);
      }
    }
    this.demands.push(start);
  }

  /** Each attempt must match once, so those of different ages are kept apart. One fails when it has no way left. */
  private demand(sequence: Sequence, start: string, earliest: number): void {
    const { circuit } = this;
    const ages: { matched: string; leaving: string[]; arriving: string[] }[] = [];
    const at = (age: number): (typeof ages)[number] =>
      (ages[age] ??= { matched: circuit.wire(), leaving: [], arriving: age === 0 ? [start] : [] });
    const step = (attempts: Attempts): Attempts =>
      new Map(
        Array.from(attempts, ([age, net]) => {
          const stored = this.stored(`${net} && !${at(age).matched}`);
          at(age).leaving.push(net);
          at(age + 1).arriving.push(stored);
          return [age + 1, stored];
        }),
      );
    at(0);
    const ends = this.sequence(sequence, new Map([[0, start]]), { step, isAgeless: false, guard: TRUE, earliest });
    ages.forEach(({ matched, leaving, arriving }, age) => {
      circuit.drive(matched, ends.get(age) ?? FALSE);
      this.fails.push(`(${anyOf(arriving)}) && !${matched} && !(${anyOf(leaving)})`);
    });
  }

  /** From the attempts that start it to those that match it. */
  private sequence(sequence: Sequence, starts: Attempts, passage: Passage): Attempts {
    switch (sequence.type) {
      case 'test':
        return this.where(starts, `${this.test(sequence.tokens, passage.earliest)} && ${passage.guard}`);
      case 'either': {
        const ways = sequence.parts.map(() => ({ ...passage }));
        const ends = sequence.parts.map((part, at) => this.sequence(part, starts, ways[at]));
        passage.earliest = Math.min(...ways.map(({ earliest }) => earliest));
        return this.union(ends);
      }
      case 'throughout': {
        const inner = { ...passage, guard: `${this.test(sequence.tokens, passage.earliest)} && ${passage.guard}` };
        const ends = this.sequence(sequence.body, starts, inner);
        passage.earliest = inner.earliest;
        return ends;
      }
      case 'delay': {
        const ends = sequence.left ? this.sequence(sequence.left, starts, passage) : starts;
        const waited = this.repeated(ends, sequence.count, passage, (attempts) => this.next(attempts, passage));
        return this.sequence(sequence.right, waited, passage);
      }
      case 'repeat':
      case 'goto': {
        const once = (attempts: Attempts): Attempts =>
          sequence.type === 'repeat'
            ? this.sequence(sequence.body, attempts, passage)
            : this.awaited(sequence.tokens, attempts, passage);
        const more = { least: sequence.count.least - 1, most: sequence.count.most - 1 };
        return this.repeated(once(starts), more, passage, (attempts) => once(this.next(attempts, passage)));
      }
    }
  }

  private repeated(given: Attempts, count: Count, passage: Passage, again: (from: Attempts) => Attempts): Attempts {
    let attempts = given;
    for (let time = 0; time < count.least; time++) attempts = again(attempts);
    const { earliest } = passage;
    const all = [attempts];
    if (count.most < Infinity) {
      for (let time = count.least; time < count.most; time++) all.push(again(all[all.length - 1]));
    } else {
      if (!passage.isAgeless) throw new NotUnderstood(ENDLESS);
      const loop = new Map([[0, this.circuit.wire()]]);
      this.circuit.drive(loop.get(0) as string, this.merged(this.union([attempts, again(loop)])));
      all[0] = loop;
    }
    passage.earliest = earliest;
    return this.union(all);
  }

  private awaited(tokens: Tokens, attempts: Attempts, { isAgeless, guard, earliest }: Passage): Attempts {
    if (!isAgeless) throw new NotUnderstood(ENDLESS);
    const goal = this.test(tokens, earliest);
    return this.where(
      new Map([[0, this.lasting(this.merged(attempts), `!${goal} && ${guard}`)]]),
      `${goal} && ${guard}`,
    );
  }

  private next(attempts: Attempts, passage: Passage): Attempts {
    passage.earliest++;
    return passage.step(this.where(attempts, passage.guard));
  }

  private ageless(earliest: number): Passage {
    const step = (attempts: Attempts): Attempts => new Map([[0, this.stored(this.merged(attempts))]]);
    return { step, isAgeless: true, guard: TRUE, earliest };
  }

  /** It is 1 from a start on, up to the first cycle in which `goesOn` is not. */
  private lasting(start: string, goesOn: string): string {
    const open = this.circuit.wire();
    this.circuit.drive(open, `${start} || ${this.stored(`${open} && ${goesOn}`)}`);
    return open;
  }

  private stored(value: string): string {
    return this.circuit.register(`${this.isOn} && ${value}`);
  }

  private test(tokens: Tokens, earliest: number): string {
    let known = this.tests.get(tokens);
    if (!known) {
      const { text, history } = this.circuit.expression(tokens);
      this.tests.set(tokens, (known = { net: this.circuit.wire(`|(${text})`), history }));
    }
    this.warmUp = Math.max(this.warmUp, known.history - earliest);
    return known.net;
  }

  private where(attempts: Attempts, condition: string): Attempts {
    if (condition === TRUE) return attempts;
    return new Map(Array.from(attempts, ([age, net]) => [age, this.circuit.wire(`${net} && ${condition}`)]));
  }

  private union(all: readonly Attempts[]): Attempts {
    const ages = new Set(all.flatMap((attempts) => [...attempts.keys()]));
    const netAt = (age: number): string => this.circuit.wire(anyOf(all.flatMap((attempts) => attempts.get(age) ?? [])));
    return all.length === 1 ? all[0] : new Map(Array.from(ages, (age) => [age, netAt(age)]));
  }

  private merged(attempts: Attempts): string {
    return attempts.get(0) as string;
  }
}

/** A reduction, since a long chain of operators would overflow a parser's stack. */
function anyOf(nets: readonly string[]): string {
  return `|{${[FALSE, ...nets].join(', ')}}`;
}
