import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { isMadeUp } from '../../netlist/names.ts';
import { bitNames, type Graph, type Netlist, type Port, outputNames } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { AlarmOutputs } from '../failure-rate.ts';

export interface AlarmOptions {
  /** A port or a net, with `=0` after it if it is active low. Any bit of a bus raises it. */
  readonly alarm?: string;
  /** It is a pair whose bits are equal on an error. */
  readonly twoRail?: boolean;
}

export interface Watched {
  /** The design, perhaps with more gates after its own. */
  readonly graph: Graph;
  /** The outputs other than the alarm. */
  readonly outputs: readonly number[];
  /** It is 1 while the alarm is raised. */
  readonly raised?: number;
}

const LIKELY_ALARM = /^(\w+_)?alarm$/;

export function likelyAlarmOf({ ports }: Netlist): Port | undefined {
  return ports.find(
    ({ name, direction, nodes }) => direction === 'output' && nodes.length <= 2 && LIKELY_ALARM.test(name),
  );
}

/** An output of one bit, or a two-rail pair. */
export function watchedAlarm(netlist: Netlist, name: string): AlarmOutputs {
  const { name: top, ports } = netlist;
  const port = ports.find((other) => other.name === name && other.direction === 'output');
  if (!port || port.nodes.length > 2)
    throw new Refusal(
      `--alarm: ${quoted(top)} has no output ${quoted(name)} of one bit, or of two rails${port ? '' : suggestion(name, outputNames(netlist))}`,
    );
  return { nodes: port.nodes, latency: 0 };
}

/** For outputs of a design that are known to be its alarm. */
export function watchedBeside(graph: Graph, alarm?: AlarmOutputs): Watched {
  if (!alarm) return { graph, outputs: graph.outputs };
  const builder = GraphBuilder.from(graph);
  const raised = builder.add(alarm.nodes.length > 1 ? Kind.Xnor : Kind.Buf, alarm.nodes);
  return {
    graph: builder.graph(graph.inputs, graph.outputs, graph.flipFlops),
    outputs: graph.outputs.filter((node) => !alarm.nodes.includes(node)),
    raised,
  };
}

export function watchedIn(netlist: Netlist, { alarm, twoRail }: AlarmOptions): Watched {
  const { ports, names } = netlist;
  if (alarm === undefined) {
    if (twoRail) throw new Refusal('--two-rail describes an alarm, so it needs --alarm');
    return { graph: netlist, outputs: netlist.outputs };
  }
  const [, name, level = '1'] = /^(.*?)(?:=([01]))?$/s.exec(alarm) as RegExpExecArray;
  const outputs = ports.filter(({ direction }) => direction === 'output');
  const isOwn = (other: string): boolean => other === name || other.startsWith(`${name}[`);
  const bits = outputs.flatMap((port) =>
    bitNames(port).map((bit, at) => ({ isAlarm: isOwn(bit), node: port.nodes[at] })),
  );
  const onPorts = bits.flatMap(({ isAlarm, node }) => (isAlarm ? [node] : []));
  const nets =
    onPorts.length > 0 ? onPorts : names.flatMap((other, node) => (isOwn(other) && !isMadeUp(other) ? [node] : []));
  if (nets.length === 0)
    throw new Refusal(
      `--alarm: ${quoted(netlist.name)} has no output ${quoted(name)}, and no such net that reaches one${suggestion(name, [...outputNames(netlist), ...names])}`,
    );
  if (twoRail && nets.length !== 2)
    throw new Refusal(`--two-rail needs an alarm of two bits, and ${quoted(name)} has ${nets.length}`);
  const builder = GraphBuilder.from(netlist);
  const raised = builder.add(
    twoRail ? Kind.Xnor : level === '1' ? Kind.Or : Kind.Nand,
    nets.length > 1 ? nets : [...nets, ...nets],
  );
  return {
    graph: builder.graph(netlist.inputs, netlist.outputs, netlist.flipFlops),
    outputs: bits.flatMap(({ isAlarm, node }) => (isAlarm ? [] : [node])),
    raised,
  };
}
