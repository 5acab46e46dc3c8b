import type { Bit } from '../../netlist/netlist.ts';
import type { Expression, Module, NetReference, Primitive } from './syntax.ts';

interface Signal {
  readonly net: NetReference;
  readonly inverted: boolean;
}

/**
 * A cell of two pass transistors that open on opposite levels of one input is a master-slave flip-flop.
 * Gives the same module as one `always` block, or nothing if it is not such a cell.
 */
export function asFlipFlop(module: Module): Module | undefined {
  const primitives = module.items.filter((item) => item.type === 'primitive');
  const outputs = module.ports.filter((port) => module.declarations.get(port.text)?.direction === 'output');
  const isScalar = (terminal: Expression): boolean => terminal.type === 'net' && !terminal.select;
  const wellFormed = (gate: Primitive): boolean =>
    gate.terminals.length === (isSwitch(gate) ? 3 : 2) && gate.terminals.every(isScalar);
  if (primitives.filter(isSwitch).length !== 2 || outputs.length !== 1) return undefined;
  if (primitives.length !== module.items.length || !primitives.every(wellFormed)) return undefined;
  const terminal = (gate: Primitive, index: number): NetReference => gate.terminals[index] as NetReference;
  const drivers = new Map(primitives.map((gate) => [terminal(gate, 0).span.text, gate]));
  if (drivers.size !== primitives.length) return undefined;

  const pastBuffers = ({ net, inverted }: Signal): Signal => {
    for (let steps = 0; steps < primitives.length; steps++) {
      const gate = drivers.get(net.span.text);
      if (gate?.gate.text !== 'not' && gate?.gate.text !== 'buf') break;
      [net, inverted] = [terminal(gate, 1), inverted !== (gate.gate.text === 'not')];
    }
    return { net, inverted };
  };
  const latchBehind = (signal: Signal): { data: Signal; clock: NetReference; opensAt: Bit } | undefined => {
    const { net, inverted } = pastBuffers(signal);
    const gate = drivers.get(net.span.text);
    if (!gate || !isSwitch(gate)) return undefined;
    const enable = pastBuffers({ net: terminal(gate, 2), inverted: gate.gate.text === 'pmos' });
    return {
      data: pastBuffers({ net: terminal(gate, 1), inverted }),
      clock: enable.net,
      opensAt: enable.inverted ? 0 : 1,
    };
  };
  const isInput = ({ span }: NetReference): boolean => module.declarations.get(span.text)?.direction === 'input';

  const target: NetReference = { type: 'net', span: outputs[0] };
  const slave = latchBehind({ net: target, inverted: false });
  const master = slave && latchBehind(slave.data);
  if (!slave || !master || master.clock.span.text !== slave.clock.span.text || master.opensAt === slave.opensAt)
    return undefined;
  if (!isInput(slave.clock) || !isInput(master.data.net) || master.data.inverted) return undefined;
  const edges = [{ level: slave.opensAt, net: slave.clock }];
  return {
    ...module,
    items: [{ type: 'always', span: module.name, edges, body: [{ type: 'assign', target, value: master.data.net }] }],
  };
}

export function isSwitch({ gate }: Primitive): boolean {
  return gate.text === 'nmos' || gate.text === 'pmos';
}
