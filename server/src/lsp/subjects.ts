import { sum } from '../analysis/intervals.ts';
import { shareOf } from '../analysis/susceptibility.ts';
import { isConstant } from '../netlist/kind.ts';
import { busIndices, kindOf, spanOf } from '../netlist/netlist.ts';
import { contains, type Span } from '../netlist/source.ts';
import { type Binding, bindingsOf, type Mention, type Region, regionsOf } from '../netlist/symbols.ts';
import { foundSince, mentionSince, type Pointer } from './positions.ts';
import type { Snapshot } from './session.ts';

// What the pointer is on. It may be in several instances, and each has a subject of its own.

export interface NetSubject {
  readonly type: 'net';
  /** As the text spells it. */
  readonly name: string;
  readonly node: number;
  /** Where the hover is on several bits: their name, and their nodes from the left. `node` is then the worst. */
  readonly bus?: { readonly name: string; readonly nodes: readonly number[] };
}

export interface SitesSubject {
  readonly type: 'sites';
  readonly what: 'operator' | 'statement' | 'instance' | 'module' | 'net';
  readonly name: string;
  readonly sites: readonly number[];
}

export interface Choice {
  readonly path: string;
  readonly share: number;
  readonly subject: NetSubject | SitesSubject;
}

export interface Target {
  /** In the text as it is now. */
  readonly span: Span;
  /** Most susceptible first. */
  readonly choices: readonly Choice[];
}

const LONGEST_QUOTE = 48;

export function targetAt(snapshot: Snapshot, pointer: Pointer): Target | undefined {
  const isOn = (span: Span | undefined, offset: number): span is Span =>
    span?.file === pointer.file && span.start <= offset && offset < span.end;
  const mention = mentionSince(snapshot.symbols, pointer);
  const net = mention && { span: mention.span, choices: netChoices(snapshot, mention) };
  // A pointer just past a name is on the operator there, if there is one.
  const other = (): Target | undefined =>
    foundSince(pointer, (offset) => {
      const region = regionsOf(snapshot.symbols, pointer.file).find(({ anchor }) => isOn(anchor, offset));
      return region
        ? { span: region.anchor, choices: regionChoices(snapshot, region) }
        : instanceTarget(snapshot, (span) => isOn(span, offset));
    });
  const target = net && isOn(net.span, pointer.offset) ? net : (other() ?? net);
  if (!target || target.choices.length === 0) return undefined;
  return { span: target.span, choices: target.choices.toSorted((a, b) => b.share - a.share) };
}

function shareOfAll({ analysis: { susceptibility } }: Snapshot, nodes: readonly number[]): number {
  return sum([...new Set(nodes)].map((node) => (node < 0 ? 0 : shareOf(susceptibility, node))));
}

function netChoices(snapshot: Snapshot, { symbol, select }: Mention): Choice[] {
  const { symbols, analysis } = snapshot;
  const { rate, flips } = analysis.susceptibility;
  const byInstance = new Map<number, Binding[]>();
  for (const binding of bindingsOf(symbols, symbol)) {
    if (!byInstance.has(binding.instance)) byInstance.set(binding.instance, []);
    byInstance.get(binding.instance)?.push(binding);
  }
  const name = symbols.names[symbol];
  const isSelected = (index: number): boolean =>
    !select || (Math.min(select.left, select.right) <= index && index <= Math.max(select.left, select.right));
  return Array.from(byInstance, ([instance, bindings]): Choice => {
    const all = bindings
      .sort((a, b) => (a.word ?? 0) - (b.word ?? 0))
      .flatMap(({ word, range, nodes }) => {
        const stem = word === undefined ? name : `${name}[${word}]`;
        return (range ? busIndices(range) : [undefined]).map((index, at) => ({
          node: nodes[at],
          name: index === undefined ? stem : `${stem}[${index}]`,
          index: word ?? index,
        }));
      });
    const selected = all.filter(({ index }) => index !== undefined && isSelected(index));
    const bits = selected.length > 0 ? selected : all;
    const [left, right] = [bits[0].index, bits[bits.length - 1].index];
    const title = left === undefined ? name : `${name}[${left === right ? left : `${left}:${right}`}]`;
    const nodes = bits.map(({ node }) => node);
    const live = bits.filter(
      ({ node }) => node >= 0 && (!snapshot.isRtl || !isConstant(kindOf(snapshot.netlist, node))),
    );
    const { path } = symbols.instances[instance];
    if (live.length === 0) return { path, share: 0, subject: { type: 'sites', what: 'net', name: title, sites: [] } };
    const worst = live.reduce((most, bit) =>
      (rate[bit.node] - rate[most.node] || flips[bit.node] - flips[most.node]) > 0 ? bit : most,
    );
    const bus = bits.length > 1 ? { name: title, nodes } : undefined;
    return {
      path,
      share: shareOfAll(snapshot, nodes),
      subject: { type: 'net', name: worst.name, node: worst.node, bus },
    };
  });
}

/** A statement has all the gates within it. An operator has those of the smallest expression around it that has any. */
function regionChoices(snapshot: Snapshot, { kind, span, anchor }: Region): Choice[] {
  const { netlist, symbols, sources } = snapshot;
  const width = ({ start, end }: Span): number => end - start;
  const within = Array.from(snapshot.analysis.susceptibility.ranked).filter((site) =>
    contains(span, spanOf(netlist, site)),
  );
  const around = within.map((site) => spanOf(netlist, site)).filter((own) => contains(own, anchor));
  const quoted =
    kind === 'statement' ? span : around.reduce((least, own) => (width(own) < width(least) ? own : least), span);
  const sites =
    kind === 'statement'
      ? within
      : within.filter((site) => contains(quoted, spanOf(netlist, site)) && contains(spanOf(netlist, site), anchor));
  const text = sources[span.file].text
    .slice(quoted.start, Math.min(quoted.end, quoted.start + 200))
    .replace(/\s+/g, ' ');
  const name = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 1)}…` : text;
  const subject = (own: readonly number[]): SitesSubject => ({ type: 'sites', what: kind, name, sites: own });
  if (sites.length === 0) return [{ path: '', share: 0, subject: subject([]) }];
  return Array.from(new Set(sites.map((site) => symbols.instanceOf[site])), (instance) => {
    const own = sites.filter((site) => symbols.instanceOf[site] === instance);
    return { path: symbols.instances[instance].path, share: shareOfAll(snapshot, own), subject: subject(own) };
  });
}

/** The name of an instance, or of a module where it is declared. */
function instanceTarget(snapshot: Snapshot, isOn: (span: Span | undefined) => boolean): Target | undefined {
  const { instances, instanceOf } = snapshot.symbols;
  const chosen = instances.flatMap(({ span, module }, index) => (isOn(span) || isOn(module?.span) ? [index] : []));
  if (chosen.length === 0) return undefined;
  const owner = instances.map(() => -1);
  instances.forEach(({ parent }, index) => (owner[index] = chosen.includes(index) ? index : (owner[parent] ?? -1)));
  const sites = new Map(chosen.map((index): [number, number[]] => [index, []]));
  for (const site of snapshot.analysis.susceptibility.ranked) sites.get(owner[instanceOf[site]])?.push(site);
  const { span, module } = instances[chosen[0]];
  const what = isOn(span) ? 'instance' : 'module';
  const choices = Array.from(sites, ([index, own]): Choice => {
    const { path } = instances[index];
    const name = what === 'module' ? (module?.name ?? '') : path;
    return { path, share: shareOfAll(snapshot, own), subject: { type: 'sites', what, name, sites: own } };
  });
  return { span: (what === 'instance' ? span : module?.span) as Span, choices };
}
