import { signalsOf } from '../analysis/campaign/replay.ts';
import { type Wave, writeVcd } from '../formats/write-vcd.ts';
import { NamePool } from '../netlist/names.ts';
import type { Bit, Netlist } from '../netlist/netlist.ts';
import { VERSION } from '../netlist/version.ts';
import type { Run } from '../prove/upsets/question.ts';
import { replayRun, type Values } from '../prove/upsets/replay.ts';
import { portBits } from '../prove/verify/ports.ts';

export interface RunJson {
  readonly start: Record<string, Bit>;
  readonly inputs: Record<string, Bit>[];
  readonly faultCycle?: number;
}

export function runJson(netlist: Netlist, run: Run, held: ReadonlyMap<string, Bit> = new Map()): RunJson {
  const { names, flipFlops, inputs } = netlist;
  const places = new Map(inputs.map((node, at) => [node, at]));
  const bits = portBits(netlist, 'input').filter(({ node }) => places.has(node));
  return {
    start: Object.fromEntries(flipFlops.map(({ node }, latch) => [names[node], run.start[latch]])),
    inputs: run.cycles.map((values) =>
      Object.fromEntries([
        ...bits.map(({ name, node }) => [name, values[places.get(node) as number]] as const),
        ...held,
      ]),
    ),
    faultCycle: run.flips.at(0)?.cycle,
  };
}

export interface Shown {
  /** What happens in the run. */
  readonly story: string;
  /** Beside the ports and the registers. */
  readonly nets?: readonly number[];
  /** Another design's run on the same inputs. */
  readonly original?: { readonly netlist: Netlist; readonly run: Run };
}

/** A run as a VCD, with one scope for the design without the fault and one with it. */
export function runVcd(netlist: Netlist, run: Run, { story, nets = [], original }: Shown): string {
  const { good, faulty } = replayRun(netlist, run);
  const shown = [...run.flips.flatMap(({ nodes }) => nodes), ...nets];
  const waves =
    run.flips.length > 0
      ? [...wavesOf(netlist, 'fault_free', good, shown), ...wavesOf(netlist, 'faulty', faulty, shown)]
      : [
          ...(original
            ? wavesOf(original.netlist, 'original', replayRun(original.netlist, original.run).good, [])
            : []),
          ...wavesOf(netlist, 'design', good, shown),
        ];
  const pool = new NamePool(waves.map(({ name }) => name));
  const clock = netlist.flipFlops.find((flipFlop) => flipFlop.clock)?.clock;
  const isStruck = run.cycles.map((_, cycle) => String(Number(run.flips.some((flip) => flip.cycle === cycle))));
  return writeVcd({
    comment: `Redoubt ${VERSION}, ${netlist.name}: ${story} A cycle is 10 ns.`,
    firstCycle: 0,
    cycles: run.cycles.length,
    clock: pool.claim(clock ? netlist.names[clock.input] : 'clk'),
    waves: run.flips.length > 0 ? [...waves, { scope: 'faulty', name: pool.claim('fault'), values: isStruck }] : waves,
  });
}

function wavesOf(netlist: Netlist, scope: string, values: Values, nets: readonly number[]): Wave[] {
  const clocks = new Set(netlist.flipFlops.flatMap(({ clock }) => clock?.input ?? []));
  return signalsOf(netlist, nets)
    .filter(({ nodes }) => !nodes.every((node) => clocks.has(node)))
    .map(({ name, range, nodes }) => ({
      scope,
      name,
      range,
      values: values.map((own) => nodes.map((node) => own[node]).join('')),
    }));
}
