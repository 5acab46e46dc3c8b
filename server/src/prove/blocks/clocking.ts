import type { FlipFlop, Netlist } from '../../netlist/netlist.ts';
import type { Failure } from './bench.ts';

/** The proofs count cycles and never see a clock, so they hold only if each flip-flop steps on the rising edge of `clk`. */
export function clockingFailure({ flipFlops, names, ports }: Netlist): Failure | undefined {
  const clk = ports.find(({ name }) => name === 'clk')?.nodes[0];
  const isPlain = ({ clock, resets }: FlipFlop): boolean =>
    clock?.level === 1 && clock.input === clk && resets.length === 0;
  const odd = flipFlops.find((flipFlop) => !isPlain(flipFlop));
  return odd && { status: 'refuted', reason: `${names[odd.node]} does not change on the rising edge of clk alone` };
}
