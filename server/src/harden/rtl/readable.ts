import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import type { Signal, SignalBit } from '../../verilog/rtl/flat.ts';
import { type ModuleInUnit, textOf } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';

/** The instances that one statement makes. They share one text, so they share one edited copy of their module. */
export interface Family {
  readonly members: number[];
  readonly module: ModuleInUnit;
  readonly children: Family[];
  readonly depth: number;
  /** Whether an added port can be led from each member up to the top. */
  isOpen: boolean;
  /** If the statement makes an array, the indices of its elements, from the right one. */
  elements?: readonly number[];
}

/** Where, in the text of a module, a statement can read a name. */
export interface Vantage {
  /** The innermost generate block around the name. Absent at the level of the module. */
  readonly block?: Range;
  /** In generate loops, the condition that picks the name's own turn. */
  readonly guard: string;
}

/** What of a design can be brought out with no change to any of its statements. */
export interface Readable {
  /** For each instance. Absent where its text is not known. */
  readonly families: readonly (Family | undefined)[];
  /** For each node that has one, the name nearest to the top. */
  readonly names: ReadonlyMap<number, SignalBit>;
}

export function readableNets(rtl: RtlOrigin): Readable {
  const families = familiesOf(rtl);
  const shapes = new Map<string, number>();
  const shapeOf = ({ instance, local, bits, range }: Signal): string =>
    [families[instance]?.members[0], local, bits.length, range?.left].join(' ');
  for (const signal of rtl.signals) shapes.set(shapeOf(signal), (shapes.get(shapeOf(signal)) ?? 0) + 1);

  // A register is read by the name that its block assigns, which a reviewer will look for.
  const registers = new Set(rtl.storage.map(({ name }) => name?.signal));
  const rank = (signal: Signal): number => 2 * (families[signal.instance]?.depth ?? 0) + Number(!registers.has(signal));
  const names = new Map<number, SignalBit>();
  for (const signal of rtl.signals.toSorted((a, b) => rank(a) - rank(b))) {
    const family = families[signal.instance];
    if (!family?.isOpen || shapes.get(shapeOf(signal)) !== family.members.length) continue;
    if (signal.owner !== family.module || !vantageOfSignal(signal)) continue;
    signal.bits.forEach((wire, bit) => {
      const node = rtl.nodeOf(wire);
      if (node >= 0 && !names.has(node)) names.set(node, { signal, bit });
    });
  }
  return { families, names };
}

function familiesOf(rtl: RtlOrigin): (Family | undefined)[] {
  const families: (Family | undefined)[] = [];
  const byStatement = new Map<string, Family>();
  rtl.instances.forEach(({ parent, source, syntax }, instance) => {
    const around = parent < 0 ? undefined : families[parent];
    if (!source || (parent >= 0 && !(around && syntax))) return;
    const key = `${around?.members[0]} ${syntax?.statement.start}`;
    let family = byStatement.get(key);
    if (!family) {
      const isOpen = source.syntax.ports.length > 0;
      family = { members: [], module: source, children: [], depth: (around?.depth ?? -1) + 1, isOpen };
      byStatement.set(key, family);
      around?.children.push(family);
    }
    family.members.push(instance);
    if (around && !vantageOfInstance(rtl, instance)) family.isOpen = false;
    families[instance] = family;
  });
  for (const family of byStatement.values()) {
    const indices = family.members.flatMap((member) => elementOf(rtl, member) ?? []);
    if (indices.length > 0) family.elements = inArrayOrder(rtl, family, indices);
    const around = families[rtl.instances[family.members[0]].parent];
    if (around?.isOpen === false || (indices.length > 0 && !family.elements)) family.isOpen = false;
  }
  return families;
}

/** The index of an instance that is one of an array. */
export function elementOf({ instances }: RtlOrigin, instance: number): number | undefined {
  const { path, syntax } = instances[instance];
  const index = syntax && !path.endsWith(syntax.name.text) ? /\[(-?\d+)\]$/.exec(path)?.[1] : undefined;
  return index === undefined ? undefined : Number(index);
}

/** The range may be of parameters, but one end that is a plain number tells its direction. */
function inArrayOrder({ instances }: RtlOrigin, { members }: Family, indices: readonly number[]): number[] | undefined {
  const { syntax, parent } = instances[members[0]];
  const { source } = instances[parent];
  const turns = new Set(members.map((member) => instances[member].path.replace(/\[-?\d+\]$/, '')));
  const rising = [...new Set(indices)].sort((a, b) => a - b);
  const isRegular = members.every((member) => instances[member].syntax === syntax);
  if (!syntax || !source || !isRegular || turns.size * rising.length !== members.length) return undefined;
  const text = textOf(source.unit, { start: syntax.name.end, end: syntax.range.end });
  const range = /^\s*\[([^[\]?]*)\]\s*\(/.exec(text)?.[1].split(':');
  if (range?.length === 1 || Number(range?.[0]) === rising[0]) return rising.reverse();
  return Number(range?.[1]) === rising[0] ? rising : undefined;
}

export function vantageOfSignal({ declared, owner, local, word }: Signal): Vantage | undefined {
  if (!declared?.isSignal || !owner) return undefined;
  const { unit, syntax } = owner;
  const { name, scope, dimensions, labels } = declared;
  if ([...syntax.processes, ...syntax.initialBlocks].some((block) => isWithin(scope, block))) return undefined;
  if (dimensions && (word === undefined || /\]\s*\[/.test(textOf(unit, dimensions)))) return undefined;
  // Of two branches of a generate `if` that declare one name, elaboration does not tell which was taken.
  const namesakes = (syntax.declarations.get(name) ?? []).filter(
    (other) => other.isSignal && other.scope.start > syntax.start && other.labels.join() === labels.join(),
  );
  if (scope.start > syntax.start && namesakes.length > 1) return undefined;
  return vantageAt(owner, declared.places[0], local, word === undefined ? name : `${name}[${word}]`);
}

export function vantageOfInstance(rtl: RtlOrigin, instance: number): Vantage | undefined {
  const { parent, syntax } = rtl.instances[instance];
  const { source } = rtl.instances[parent];
  const element = elementOf(rtl, instance);
  const name = `${syntax?.name.text}${element === undefined ? '' : `[${element}]`}`;
  return source && syntax && vantageAt(source, syntax.name, localName(rtl, instance), name);
}

/** The name of an instance within its parent, with the generate blocks around it. */
export function localName({ instances }: RtlOrigin, instance: number): string {
  const { path, parent } = instances[instance];
  return parent > 0 ? path.slice(instances[parent].path.length + 1) : path;
}

function vantageAt({ unit, syntax }: ModuleInUnit, place: Range, local: string, name: string): Vantage | undefined {
  const block = syntax.generateBlocks.findLast((range) => isWithin(place, range));
  if (!local.endsWith(name) || (!block && local !== name)) return undefined;
  const turns = Array.from(local.slice(0, -name.length).matchAll(/\[(-?\d+)\]\./g), ([, turn]) => turn);
  const counters = syntax.generateLoops
    .filter((loop) => isWithin(place, loop))
    .map((loop) => /^for\s*\(\s*(?:genvar\s+)?([\w$]+)/.exec(textOf(unit, loop))?.[1]);
  if (turns.length !== counters.length || counters.includes(undefined)) return undefined;
  return { block, guard: counters.map((counter, at) => `${counter} == ${turns[at]}`).join(' && ') };
}
