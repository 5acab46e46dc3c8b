import { listed } from '../../engines/lists.ts';
import { quoted } from '../../formats/words.ts';
import { isConstant, isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, kindOf, type Netlist, sitesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import { registersOf } from '../upsets/machine.ts';
import type { Site } from '../upsets/question.ts';
import type { Window } from './voters.ts';

export const VERIFIED_FAULTS = ['seu', 'set', 'both', 'none'] as const;
export type VerifiedFaults = (typeof VERIFIED_FAULTS)[number];

/** What one upset inverts: any bits of one register, or up to so many flip-flops anywhere, in the same cycle. */
export type UpsetModel = 'register' | number;

const MOST_COMBINATIONS = 50_000;

export interface SiteOptions {
  /** Upsets, or transients if there is no flip-flop. */
  readonly faults?: VerifiedFaults;
  readonly model?: UpsetModel;
  /** Registers, bits, nets or instances; `*` stands for any text. */
  readonly sites?: readonly string[];
  readonly exclude?: readonly string[];
  readonly strikeVoters?: boolean;
}

export interface LeftOut {
  readonly nodes: readonly number[];
  readonly reason: 'voter' | 'option';
}

export interface ChosenSites {
  readonly faults: VerifiedFaults;
  readonly sites: readonly Site[];
  readonly leftOut: readonly LeftOut[];
}

export function faultsFor({ flipFlops }: Netlist, { faults }: SiteOptions): VerifiedFaults {
  return faults ?? (flipFlops.length > 0 ? 'seu' : 'set');
}

/** A transient in a voter that stands alone, or drives one of `outputs`, is outvoted by nothing. Those are left out. */
export function chooseSites(
  netlist: Netlist,
  options: SiteOptions,
  outputs: readonly number[],
  voters: ReadonlyMap<number, Window>,
): ChosenSites {
  const faults = faultsFor(netlist, options);
  const stored = faults === 'seu' || faults === 'both' ? netlist.flipFlops.map(({ node }) => node) : [];
  const isLogic = (node: number): boolean =>
    node < netlist.names.length && isGate(kindOf(netlist, node)) && !isConstant(kindOf(netlist, node));
  const gates = faults === 'set' || faults === 'both' ? sitesOf(netlist).filter(isLogic) : [];
  const [wanted, unwanted] = (['sites', 'exclude'] as const).map((option) =>
    named(netlist, [...stored, ...gates], option, options[option]),
  );
  const isChosen = (node: number): boolean => (wanted?.has(node) ?? true) && !unwanted?.has(node);
  const voting = new Set(
    options.strikeVoters
      ? []
      : [...outputs, ...singleVoters(netlist, voters)].flatMap((end) => voterBehind(netlist, end, voters)),
  );
  const leftOut: LeftOut[] = [
    { reason: 'voter', nodes: gates.filter((node) => isChosen(node) && voting.has(node)) },
    { reason: 'option', nodes: [...stored, ...gates].filter((node) => !isChosen(node)) },
  ];
  // A gate comes after its readers, whose proofs may spare it its own.
  const transients = gates.filter((node) => isChosen(node) && !voting.has(node)).reverse();
  return {
    faults,
    sites: [
      ...upsetsOf(netlist, stored.filter(isChosen), options.model ?? 1),
      ...transients.map((node) => ({ nodes: [node] })),
    ],
    leftOut: leftOut.filter(({ nodes }) => nodes.length > 0),
  };
}

function named(
  { names, name: top }: Netlist,
  nodes: readonly number[],
  option: string,
  patterns?: readonly string[],
): Set<number> | undefined {
  const matches = patterns?.flatMap((pattern) => {
    const parts = pattern.split('*').map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
    const expression = new RegExp(`^${parts.join('.*')}($|[[.$])`, 's');
    const own = nodes.filter((node) => expression.test(names[node]));
    if (own.length === 0)
      throw new Refusal(`--${option}: ${quoted(pattern)} names no site of ${quoted(top)} for these faults`);
    return own;
  });
  return matches?.length ? new Set(matches) : undefined;
}

function singleVoters(netlist: Netlist, voters: ReadonlyMap<number, Window>): number[] {
  const byInputs = new Map<string, number[]>();
  for (const [node, { inputs }] of voters)
    listed(
      byInputs,
      inputs
        .map((net) => copiedNet(netlist, net))
        .sort()
        .join(),
    ).push(node);
  return [...byInputs.values()].filter(({ length }) => length === 1).flat();
}

function voterBehind(netlist: Netlist, output: number, voters: ReadonlyMap<number, Window>): readonly number[] {
  const drivers: number[] = [];
  let node = output;
  for (; !voters.has(node) && [Kind.Buf, Kind.Not].includes(kindOf(netlist, node)); [node] = faninsOf(netlist, node))
    drivers.push(node);
  const voter = voters.get(node);
  return voter ? [...voter.gates, ...drivers] : [];
}

function upsetsOf(netlist: Netlist, nodes: readonly number[], model: UpsetModel): Site[] {
  if (model === 'register') {
    const isChosen = new Set(nodes);
    return registersOf(netlist)
      .map((latches) => ({
        nodes: latches.map((latch) => netlist.flipFlops[latch].node).filter((node) => isChosen.has(node)),
      }))
      .filter((site) => site.nodes.length > 0);
  }
  const size = Math.min(model, nodes.length);
  let count = 1;
  for (let taken = 0; taken < size; taken++) count = (count * (nodes.length - taken)) / (taken + 1);
  if (size > 1 && count > MOST_COMBINATIONS)
    throw new Refusal(
      `--model: ${size} of ${nodes.length} flip-flops can be chosen in more than ${MOST_COMBINATIONS} ways; name fewer with --sites`,
    );
  let chosen = nodes.map((_, at) => [at]);
  for (let taken = 1; taken < size; taken++)
    chosen = chosen.flatMap((places) => {
      const after = places[taken - 1] + 1;
      return Array.from({ length: Math.max(0, nodes.length - after - (size - taken - 1)) }, (_, at) => [
        ...places,
        after + at,
      ]);
    });
  return chosen.map((places) => ({ nodes: places.map((at) => nodes[at]) }));
}
