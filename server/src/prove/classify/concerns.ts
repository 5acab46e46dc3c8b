import { type AlarmOptions, watchedIn } from '../../analysis/campaign/alarm.ts';
import { quoted } from '../../formats/words.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import type { Check, Checks } from '../../netlist/checks.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Named, type NamedBit, NetLookup } from '../../netlist/lookup.ts';
import { bitNames, type Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';

export const EFFECTS = ['corruption', 'crash', 'hang'] as const;
export type Effect = (typeof EFFECTS)[number];

/** One thing that an upset must not bring about. */
export type Concern = { readonly name: string; readonly effect: Effect; readonly check?: Check } & (
  | { readonly type: 'differs'; readonly nodes: readonly number[]; readonly isTiming?: boolean }
  /** `rises` is judged by itself, and `risesAlone` beside the fault-free run. */
  | { readonly type: 'rises' | 'risesAlone' | 'lasts'; readonly node: number }
  | { readonly type: 'stalls'; readonly node: number; readonly cycles: number }
);

export interface ConcernOptions extends AlarmOptions {
  /** Compare the outputs, even if there are assertions. */
  readonly outputs?: boolean;
  /** Each as `VALID:SIGNAL,SIGNAL`: outputs that count only while a net is high. */
  readonly strobe?: readonly string[];
  /** Assertions, or nets with `=0` after those that are active low. */
  readonly crash?: readonly string[];
  readonly hang?: readonly string[];
  /** Each as `NET:CYCLES`. */
  readonly progress?: readonly string[];
}

export interface Subject extends Named {
  readonly checks: Checks;
}

export interface Concerns {
  /** The design, with some gates after its own that have no names. */
  readonly netlist: Netlist;
  readonly concerns: readonly Concern[];
  /** The nets that are 1 while the assumptions hold. */
  readonly assumed: readonly number[];
  readonly alarm?: number;
}

const MOST_STALL = 2 ** 20;

/** The assertions, or else the outputs, and what the options add. */
export function concernsOf(subject: Subject, options: ConcernOptions): Concerns {
  const { netlist, checks } = subject;
  const { graph, raised } = watchedIn(netlist, options);
  const [builder, lookup] = [GraphBuilder.from(graph), new NetLookup(subject)];
  const assertions = checks.list.filter(({ isAssumption }) => !isAssumption);
  const bitsOf = (option: string, name: string): NamedBit[] => {
    const bits = lookup.bits(name);
    if (bits.length > 0) return bits;
    const others = option === 'crash' || option === 'hang' ? 'no assertion, and ' : '';
    throw new Refusal(
      `--${option}: ${quoted(name)} is ${others}no net that reaches an output of ${quoted(netlist.name)}`,
    );
  };
  const activeNet = (option: string, text: string): number => {
    const nodes = bitsOf(option, text.replace(/=[01]$/, '')).map(({ node }) => node);
    return builder.add(text.endsWith('=0') ? Kind.Nand : Kind.Or, [...nodes, nodes[0]]);
  };
  const inTwo = (option: string, text: string, shape: string): [string, string] => {
    const parts = /^((?:[^:[]|\[[^\]]*\])+):(.+)$/s.exec(text);
    if (!parts) throw new Refusal(`--${option}: expected ${shape}, found ${quoted(text)}`);
    return [parts[1], parts[2]];
  };

  const names = (check: Check, given: string): boolean => check.name === given || check.name.endsWith(`.${given}`);
  const labelled = (['crash', 'hang'] as const).flatMap((effect) =>
    (options[effect] ?? []).map((name) => ({ effect, name })),
  );
  const asserted = assertions.flatMap((check): Concern[] => {
    const { name, fails, waits } = check;
    const effect = labelled.find((label) => names(check, label.name))?.effect;
    return [
      { name, check, effect: effect ?? (waits.length > 0 ? 'hang' : 'corruption'), type: 'rises', node: fails },
      ...waits.map((node): Concern => ({ name, check, effect: effect ?? 'hang', type: 'lasts', node })),
    ];
  });
  const raisedNets = labelled
    .filter(({ name }) => !assertions.some((check) => names(check, name)))
    .map(({ effect, name }): Concern => ({ name, effect, type: 'risesAlone', node: activeNet(effect, name) }));
  const stalled = (options.progress ?? []).map((text): Concern => {
    const [name, count] = inTwo('progress', text, 'NET:CYCLES');
    const cycles = /^\d+$/.test(count) ? Number(count) : 0;
    if (cycles < 1 || cycles > MOST_STALL)
      throw new Refusal(`--progress: give from 1 to ${MOST_STALL} cycles, not ${quoted(count)}`);
    return { name, effect: 'hang', type: 'stalls', node: activeNet('progress', name), cycles };
  });

  const spared = new Set(
    (options.alarm === undefined ? [] : lookup.bits(options.alarm.replace(/=[01]$/, ''))).map(({ name }) => name),
  );
  const strobed = (options.strobe ?? []).flatMap((text): Concern[] => {
    const [flag, list] = inTwo('strobe', text, 'VALID:SIGNAL,SIGNAL');
    const valid = activeNet('strobe', flag);
    const signals = list.split(',').map((name): Concern => {
      const bits = bitsOf('strobe', name);
      for (const bit of bits) spared.add(bit.name);
      const nodes = bits.map(({ node }) => builder.add(Kind.And, [valid, node]));
      return { name, effect: 'corruption', type: 'differs', nodes };
    });
    return [{ name: flag, effect: 'corruption', type: 'differs', nodes: [valid], isTiming: true }, ...signals];
  });
  const ports = assertions.length === 0 || options.outputs ? netlist.ports : [];
  const compared = ports.flatMap((port): Concern[] => {
    const nodes = bitNames(port).flatMap((name, at) => (spared.has(name) ? [] : [port.nodes[at]]));
    const isWatched =
      port.direction === 'output' && nodes.length > 0 && !strobed.some(({ name }) => name === port.name);
    return isWatched ? [{ name: port.name, effect: 'corruption', type: 'differs', nodes }] : [];
  });
  const assumed = checks.list.flatMap(({ isAssumption, fails }) =>
    isAssumption ? [builder.add(Kind.Not, [fails])] : [],
  );
  return {
    assumed,
    netlist: { ...netlist, ...builder.graph(netlist.inputs, netlist.outputs, netlist.flipFlops) },
    concerns: [...asserted, ...strobed, ...compared, ...raisedNets, ...stalled],
    alarm: raised,
  };
}

export function netsOf(concern: Concern): readonly number[] {
  return concern.type === 'differs' ? concern.nodes : [concern.node];
}
