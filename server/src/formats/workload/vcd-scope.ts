import { busIndices } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { quoted } from '../words.ts';
import { listInputs, listNames, type Target, type TargetPort } from './target.ts';
import type { Scope, Variable } from './vcd-header.ts';

const CLOCK_NAME = /^(\w*_)?(cl(oc)?k|ck)(_\w*)?$/i;
const INDEX = /\[(-?\d+)\]$/;

/** One bit of a variable, counted from its right. */
export interface Wire {
  readonly code: string;
  readonly bit: number;
  readonly width: number;
}

/** Where the dump has the design's ports. */
export interface Match {
  readonly scope: Scope;
  readonly inputs: ReadonlyMap<number, Wire>;
  readonly outputs: ReadonlyMap<number, Wire>;
  readonly clock?: Wire;
}

interface Candidate extends Match {
  /** Ports that are there with another width. */
  readonly misfits: readonly (readonly [TargetPort, Variable])[];
  /** Ports that are there as a scope of members, whose order a dump does not give. */
  readonly inParts: readonly string[];
  readonly score: readonly number[];
}

/** Whether a variable of this name could be of use in `matchScope`. */
export function wantedNames({ ports, registers, clock }: Target): (name: string) => boolean {
  const names = [...ports.map(({ name }) => name), ...registers, clock?.name ?? ''];
  const wanted = new Set(
    names
      .flatMap((name) => [name, name.slice(name.lastIndexOf('.') + 1)])
      .flatMap((name) => [name, name.replace(INDEX, '')]),
  );
  return (name) => wanted.has(name) || wanted.has(name.replace(INDEX, '')) || CLOCK_NAME.test(name);
}

/** The scope that is `named`, in full or by its end, or else the one that is most like the design. */
export function matchScope(file: string, scopes: readonly Scope[], target: Target, named?: string): Match {
  const byName = (): readonly Scope[] => {
    const wanted = named?.replaceAll('/', '.').replace(/^\./, '');
    const whole = scopes.filter(({ path }) => path === wanted);
    return whole.length > 0 ? whole : scopes.filter(({ path }) => path.endsWith(`.${wanted}`));
  };
  const ranked = (among: readonly Scope[]): Candidate[] =>
    among.map((scope) => candidate(scope, target)).sort((a, b) => compare(b.score, a.score));
  const useful = scopes.filter(({ variables, strangers }) => variables.size + strangers > 0);
  const candidates = ranked(named === undefined ? useful.filter(({ variables }) => variables.size > 0) : byName());
  const others = (): string => listNames(ranked(useful).map(({ scope }) => scope.path));
  const mismatch = `${file} does not match the design ${quoted(target.name)}`;
  const best = candidates.at(0);
  if (!best && named !== undefined)
    throw new Refusal(`${file} has no scope ${quoted(named)}; it has ${others() || 'none'}`);
  if (!best) throw new Refusal(`${mismatch}: no scope has its inputs, ${listInputs(target, () => true)}`);

  const where = `the scope ${quoted(best.scope.path)}`;
  for (const [port, { width, location }] of best.misfits)
    throw new Refusal(
      `${mismatch}: ${quoted(port.name)} has ${width} bits in ${where}, and ${port.places.length} in the design`,
      location,
    );
  if (best.inParts.length > 0)
    throw new Refusal(
      `${file} has ${listNames(best.inParts)} member by member in ${where}; dump it as one vector, in Verilator without --trace-structs`,
    );
  const isControl = (port: TargetPort): boolean =>
    port.name === target.clock?.name ||
    port.places.every((place) => place < 0 || target.resets.some(({ input }) => input === place));
  const data = target.ports.filter((port) => port.direction === 'input' && !isControl(port));
  const found = data.filter(({ places }) => places.some((place) => best.inputs.has(place))).length;
  // Another design may well have a name or two in common with this one. A dump of some inputs has no other names.
  const isForeign = named === undefined && 2 * found < data.length && best.scope.strangers > 0;
  if (data.length > 0 && (found === 0 || isForeign)) {
    const missing = listInputs(target, (input) => !best.inputs.has(input));
    const advice =
      found > 0 ? '; name it with --workload-scope to take it all the same' : `; the scopes are ${others()}`;
    throw new Refusal(
      `${mismatch}: ${named === undefined ? `the nearest, ${where},` : where} lacks ${missing}${advice}`,
    );
  }
  if (target.isSequential && !best.clock) {
    const clock = target.clock
      ? `the clock ${quoted(target.clock.name)}; dump it too`
      : 'a clock; name it with --clock';
    throw new Refusal(`${mismatch}: ${where} lacks ${clock}`);
  }
  const rivals = candidates.filter(
    (other) =>
      compare(other.score, best.score) === 0 &&
      !isAround(other.scope, best.scope) &&
      !isAround(best.scope, other.scope) &&
      !hasSameInputs(other, best),
  );
  if (rivals.length > 0) {
    const paths = listNames([best, ...rivals].map(({ scope }) => scope.path));
    throw new Refusal(
      `${file} has the design ${quoted(target.name)} in several scopes; name one of ${paths} with --workload-scope`,
    );
  }
  // Of a test bench and the design in it, the inner one has the values that the design really saw.
  return (
    candidates.findLast((other) => compare(other.score, best.score) === 0 && isAround(best.scope, other.scope)) ?? best
  );
}

function candidate(scope: Scope, target: Target): Candidate {
  const [inputs, outputs] = [new Map<number, Wire>(), new Map<number, Wire>()];
  const misfits: [TargetPort, Variable][] = [];
  for (const port of target.ports) {
    const variables = variablesAt(scope, port.name);
    const wires = wiresOf(scope, port, variables);
    if (variables.length > 0 && wires.every((wire) => !wire) && !port.name.includes('.'))
      misfits.push([port, variables[0]]);
    wires.forEach((wire, at) => {
      if (wire && port.places[at] >= 0) (port.direction === 'input' ? inputs : outputs).set(port.places[at], wire);
    });
  }
  const clockName = target.clock?.name ?? (target.isSequential ? likelyClock(scope, target) : undefined);
  const clock = clockName === undefined ? undefined : bitAt(scope, clockName);
  const registers = target.registers.filter((name) => variablesAt(scope, name).length > 0).length;
  const split = target.ports.filter(
    ({ name, direction }) => direction === 'input' && scope.children.has(name) && !scope.variables.has(name),
  );
  const inputBits = split.reduce((bits, { places }) => bits + places.length, inputs.size);
  const score = [inputBits + Number(clock !== undefined), outputs.size, registers, misfits.length];
  return { scope, inputs, outputs, clock, misfits, inParts: split.map(({ name }) => name), score };
}

/** From the left. A variable of the port's width is taken as it stands, whatever its indices. */
function wiresOf(
  scope: Scope,
  { name, range, words, places }: TargetPort,
  variables: readonly Variable[],
): (Wire | undefined)[] {
  const whole = variables.find(({ width }) => width === places.length);
  if (whole) return bitsOf(whole);
  if (words) {
    const width = places.length / words.length;
    return words.flatMap((index) => {
      const word = variablesAt(scope, `${name}[${index}]`).find((variable) => variable.width === width);
      return word
        ? bitsOf(word)
        : width === 1
          ? [bitAt(scope, `${name}[${index}]`)]
          : Array<undefined>(width).fill(undefined);
    });
  }
  if (variables.length === 1 && (variables[0].width > 1 || !variables[0].range)) return [];
  return range ? busIndices(range).map((index) => bitAt(scope, `${name}[${index}]`)) : [bitAt(scope, name)];
}

function bitsOf({ code, width }: Variable): Wire[] {
  return Array.from({ length: width }, (_, at) => ({ code, bit: width - 1 - at, width }));
}

/** A scalar, or one bit of a bus. */
function bitAt(scope: Scope, name: string): Wire | undefined {
  const scalar = variablesAt(scope, name).find(({ width }) => width === 1);
  const index = Number(INDEX.exec(name)?.[1]);
  if (scalar || Number.isNaN(index)) return scalar && { code: scalar.code, bit: 0, width: 1 };
  for (const { code, width, range: { left, right } = { left: width - 1, right: 0 } } of variablesAt(
    scope,
    name.replace(INDEX, ''),
  ))
    if ((index - left) * (index - right) <= 0) return { code, bit: Math.abs(index - right), width };
  return undefined;
}

/** A name with dots, such as that of a black box's port, may lie in an inner scope. */
function variablesAt(scope: Scope, name: string): readonly Variable[] {
  const path = name.split('.');
  const inner = path.slice(0, -1).reduce((outer: Scope | undefined, child) => outer?.children.get(child), scope);
  return scope.variables.get(name) ?? inner?.variables.get(path[path.length - 1]) ?? [];
}

function likelyClock({ variables }: Scope, { ports }: Target): string | undefined {
  const names = [...variables.keys()].filter(
    (name) => CLOCK_NAME.test(name) && !ports.some((port) => port.name === name),
  );
  return names.length === 1 ? names[0] : undefined;
}

function compare(a: readonly number[], b: readonly number[]): number {
  return a.reduce((first, part, at) => first || part - b[at], 0);
}

function isAround(outer: Scope, inner: Scope): boolean {
  return outer === inner || inner.path.startsWith(`${outer.path}.`) || outer.path === '';
}

function hasSameInputs(a: Match, b: Match): boolean {
  return [...a.inputs].every(([input, { code }]) => b.inputs.get(input)?.code === code);
}
