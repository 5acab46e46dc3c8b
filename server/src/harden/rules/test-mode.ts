import type { Rule } from '../../analysis/rules/rule.ts';
import { Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import type { Port } from '../../netlist/netlist.ts';
import { type Literal, literalOf, type SelfTest } from '../../prove/detection/watch.ts';
import type { AddGate } from '../detect/cells.ts';
import type { Construction, SchemeOption } from '../scheme.ts';
import type { Products } from './products.ts';

const PORT = 'alarm_test';

export const SELF_TEST: SchemeOption = {
  key: 'selfTest',
  value: 'flag',
  help: `add the input ${PORT}, whose steps make every cause true and break one effect at a time`,
};

/** The gates of a self-exercising checker. Its test inputs are constant 0 until the design is written. */
export class TestMode {
  readonly claim: SelfTest;
  private readonly isOn: Literal;

  constructor(
    private readonly products: Products,
    add: AddGate,
    rules: readonly Rule[],
  ) {
    const steps = new Set(rules.map((rule) => rule.at(-1))).size;
    const inputs = Array.from({ length: 32 - Math.clz32(steps + 1) }, () => add(Kind.Const0, []));
    this.claim = { inputs, steps };
    this.isOn = products.any(inputs.map((node) => literalOf(node)));
  }

  /** A stored cause is forced after its flip-flop. Before it, the test would not work in reset, and would outlast its end. */
  cause(literal: Literal): Literal {
    return this.products.any([literal, this.isOn]);
  }

  /** The broken effect of one check, from 0. In the test, only the step of that check breaks it. */
  effect(literal: Literal, check: number): Literal {
    const { products } = this;
    const bits = this.claim.inputs.map((node, bit) => literalOf(node, (((check + 1) >> bit) & 1) === 0));
    const halves = [bits.slice(0, bits.length >> 1), bits.slice(bits.length >> 1)];
    const isChosen = products.all(halves.map((half) => products.all(half)));
    return products.any([isChosen, products.all([literal, this.isOn ^ 1])]);
  }
}

/** What is written: the test inputs are a port, before the alarm. */
export function withTestPort(built: Construction): Construction {
  const { netlist, claims } = built;
  const inputs = claims.detection?.selfTest?.inputs;
  if (!inputs) return built;
  const pool = new NamePool(
    [...netlist.names, ...netlist.ports.map(({ name }) => name)].map((name) => name.split('[')[0]),
  );
  const port: Port = {
    name: pool.claim(PORT),
    direction: 'input',
    range: { left: inputs.length - 1, right: 0 },
    nodes: inputs.toReversed(),
  };
  const bit = (node: number): number => inputs.indexOf(node);
  return {
    ...built,
    netlist: {
      ...netlist,
      kind: netlist.kind.map((kind, node) => (bit(node) < 0 ? kind : Kind.Input)),
      names: netlist.names.map((name, node) => (bit(node) < 0 ? name : `${port.name}[${bit(node)}]`)),
      inputs: [...netlist.inputs, ...port.nodes],
      ports: netlist.ports.toSpliced(-1, 0, port),
    },
  };
}
