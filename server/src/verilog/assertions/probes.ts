import { listed } from '../../engines/lists.ts';
import type { Check, Checks, UnreadCheck } from '../../netlist/checks.ts';
import { Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import { contains, locate, type Span } from '../../netlist/source.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import type { Assembled } from '../rtl/assemble.ts';
import { declarationSpan, type Flat, type FlatAssertion, qualified, type Signal } from '../rtl/flat.ts';
import { type Bits, FLOATING, ONE, WIRE, ZERO } from '../rtl/logic.ts';
import { isWithin } from '../rtl/tree.ts';
import type { SourceSet } from '../source-set.ts';
import { MONITOR_PREFIX, type Written } from './rewrite.ts';

/** One instance of a check in the flat design. A flip-flop here stands for its D pin. */
export interface Probe {
  readonly written: Written;
  readonly path: string;
  readonly fails: number;
  readonly fires: number;
  readonly waits: Bits;
}

const OUR_NAME = /^(.*?)redoubt\$(\d+)\$(.*)$/;
const MOST_CYCLES = 100_000;

/** Finds the results of the monitors. Gives nothing if a parameter has a value that no monitor was built for. */
export function probesOf(flat: Flat, all: readonly Written[]): Probe[] | undefined {
  const groups = new Map<string, { written: Written; path: string; nets: Map<string, Bits> }>();
  for (const { instance, local, bits } of flat.signals) {
    const [, block, id, suffix] = OUR_NAME.exec(local) ?? [];
    const written = all[Number(id)] as Written | undefined;
    if (!written) continue;
    const path = qualified(flat, instance, block);
    const group = groups.get(`${id} ${path}`) ?? { written, path, nets: new Map<string, Bits>() };
    groups.set(`${id} ${path}`, group);
    group.nets.set(
      suffix,
      bits.map((bit) => driverOf(flat, bit)),
    );
  }
  const probes: Probe[] = [];
  const missing: [Written, string][] = [];
  for (const { written, path, nets } of groups.values()) {
    const counts: number[] = [];
    for (let bits = nets.get('count0'); bits; bits = nets.get(`count${counts.length}`))
      counts.push(bits.reduce((sum, bit, at) => sum + (bit === ZERO ? 0 : bit === ONE ? 2 ** at : NaN), 0));
    const variant = counts.join('_');
    const [fails, fires] = ['fails', 'fires'].map((result) => nets.get(`${variant}$${result}`)?.[0]);
    if (fails !== undefined && fires !== undefined) {
      const waits = [...nets].flatMap(([suffix, bits]) => (suffix.startsWith(`${variant}$waits`) ? bits : []));
      probes.push({ written, path, fails, fires, waits });
    } else if (counts.length > 0) {
      if (!counts.every((count) => count <= MOST_CYCLES) || written.variants.has(variant))
        written.obstacle ??= `a count of cycles is no constant from 0 to ${MOST_CYCLES}`;
      missing.push([written, variant]);
    }
  }
  for (const [{ variants }, variant] of missing) variants.add(variant);
  return missing.length === 0 ? [...probes, ...immediateProbes(flat, all)] : undefined;
}

function driverOf({ logic: { kinds, pins, size } }: Flat, wire: number): number {
  let node = wire;
  for (let steps = 0; kinds[node] === WIRE && pins[node].length > 0 && steps < size; steps++) [node] = pins[node];
  return node;
}

/** The copies that a loop makes of one statement are one check. */
function immediateProbes(flat: Flat, all: readonly Written[]): Probe[] {
  const { logic } = flat;
  const groups = new Map<string, (FlatAssertion & { written: Written })[]>();
  for (const cell of flat.assertions) {
    const { place, instance, triggers } = cell;
    const written = all.find((one) => one.unit === place?.unit && one.start <= place.start && place.start < one.end);
    const key = [written?.id, instance, ...triggers.map(({ node }) => driverOf(flat, node))].join();
    if (written) listed(groups, key).push({ ...cell, written });
  }
  return Array.from(groups.values(), (cells) => {
    const [{ written, instance, triggers }] = cells;
    const trigger = triggers.at(triggers.length > 1 ? (written.clockEdge ?? 0) : 0);
    logic.origin = { instance, span: written.span };
    const result = (nets: Bits): number => {
      const data = logic.reduce(Kind.Or, nets);
      if (!trigger) return logic.add(Kind.Or, [data, ZERO]);
      const node = logic.add(Kind.FlipFlop);
      flat.storage.set(node, { type: 'flipFlop', data, trigger, overrides: [], init: 0 });
      return node;
    };
    return {
      written,
      path: qualified(flat, instance, ''),
      fails: result(cells.map(({ enable, holds }) => logic.and(enable, logic.not(holds)))),
      fires: result(cells.map(({ enable }) => enable)),
      waits: [],
    };
  });
}

export function nodesOf(probes: readonly Probe[]): number[] {
  return probes.flatMap(({ fails, fires, waits }) => [fails, fires, ...waits]).filter((node) => node > FLOATING);
}

export function isOurs({ local }: Signal): boolean {
  return local.includes(MONITOR_PREFIX);
}

export function checksOf(
  { flat, probes, written }: { flat: Flat; probes: readonly Probe[]; written: readonly Written[] },
  assembled: Assembled,
  set: SourceSet,
): Checks {
  const { netlist, nodeOf } = assembled;
  const nextOf = new Map(netlist.flipFlops.map(({ node, next }) => [node, next]));
  const netOf = (node: number): number =>
    flat.storage.has(node) ? (nextOf.get(nodeOf(node)) as number) : nodeOf(node);
  const placeName = (keyword: string, { file, start }: Span): string =>
    `${keyword}@${locate(set.sources[file], start).line}`;
  const nameOf = ({ label, body, isConcurrent, keyword, span }: Written): string =>
    label ?? (isConcurrent && body.length === 1 ? body[0].text : placeName(keyword, span));
  const pool = new NamePool();
  const list = probes
    .toSorted((a, b) => a.written.id - b.written.id)
    .map(({ written: own, path, fails, fires, waits }): Check => ({
      name: pool.claim(path + nameOf(own)),
      isAssumption: own.keyword !== 'assert',
      span: own.span,
      fails: netOf(fails),
      fires: netOf(fires),
      waits: waits.map(netOf),
    }));
  const isUsed = (own: Written): boolean =>
    !own.unit.outline.modules.some((module) => module.kind === 'module' && isWithin(own, module)) ||
    flat.instances.some(({ source }) => source?.unit === own.unit && isWithin(own, source.syntax));
  // One in a generate branch that is not taken is meant to be absent.
  const isLost = (own: Written): boolean =>
    own.keyword !== 'cover' &&
    !probes.some((probe) => probe.written === own) &&
    own.unit.outline.modules.every(({ generateBlocks }) => !generateBlocks.some((block) => isWithin(own, block)));
  const unread: UnreadCheck[] = [
    ...written.flatMap((own) => {
      const why = own.obstacle ?? (isLost(own) ? 'nothing reaches it' : undefined);
      return why !== undefined && isUsed(own) ? [{ name: nameOf(own), why, span: own.span }] : [];
    }),
    ...set.skipped.assertions.map(({ keyword, span }) => ({
      name: placeName(keyword, span),
      why: 'it is in text that synthesis skips; --formal, or a -D, would have it read',
      span,
    })),
  ];
  const unknowns = flat.unknowns.map(nodeOf).filter((node) => node >= 0);
  return { list, unread, monitors: monitorsOf(flat, probes, assembled, set), unknowns };
}

/** Ours, and those of the user's that reach no output and stand in a checker, or in text that synthesis skips. */
function monitorsOf(flat: Flat, probes: readonly Probe[], assembled: Assembled, set: SourceSet): Set<number> {
  const { netlist, stored, nodeOf } = assembled;
  const results = new Set(nodesOf(probes).flatMap((node) => (flat.storage.has(node) ? [nodeOf(node)] : [])));
  const isHardware = sequentialCone(netlist, netlist.outputs);
  const isHelper = (signal: Signal): boolean => {
    const { source } = flat.instances[signal.instance];
    const span = declarationSpan(signal);
    const text = source?.unit.expanded.text.slice(source.syntax.start, source.syntax.end) ?? '';
    const isChecker = signal.instance > 0 && source?.syntax.kind === 'module' && !/\b(output|inout)\b/.test(text);
    return isChecker || (span !== undefined && set.skipped.regions.some((region) => contains(region, span)));
  };
  const nodes = netlist.flipFlops.map(({ node }) => node);
  return new Set(
    nodes.filter((node, at) => {
      const signal = stored[at].storage.name?.signal;
      return results.has(node) || (signal && (isOurs(signal) || (!isHardware[node] && isHelper(signal))));
    }),
  );
}
