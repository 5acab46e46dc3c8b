import { type Chains, loadingOf, type Mode, modesOf } from '../../../analysis/scan/chains.ts';
import { bitsEntering, type Decompressor, extraShifts } from '../../../analysis/scan/decompressor.ts';
import { FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { LinearAig } from '../../../engines/aig/linear-aig.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Netlist } from '../../../netlist/netlist.ts';
import type { Goal } from '../../storage/invariant.ts';
import { type Bench, type Failure, firstFailure } from '../bench.ts';
import { type Bus, differs, freeBus, Instance } from '../instance.ts';

/** Does the module follow its tap table in every shift, and load `chains` as test generation took it to? */
export async function decompressorFailure(
  netlist: Netlist,
  decompressor: Decompressor,
  chains: Chains | undefined,
  bench: Bench,
): Promise<Failure | undefined> {
  for (const mode of modesOf(decompressor)) {
    await bench.budget.check();
    const tester = new Tester(netlist, decompressor, mode);
    const goals = [
      ...(mode === 'serial' ? tester.joins() : tester.taps(mode)),
      ...(chains ? tester.loads(chains) : []),
    ];
    const failure = await firstFailure(tester.aig, goals, bench);
    if (failure) return failure;
  }
  return undefined;
}

/** Drives the module in one mode with symbolic bits. */
class Tester {
  readonly aig = new LinearAig();

  constructor(
    private readonly netlist: Netlist,
    private readonly decompressor: Decompressor,
    private readonly mode: Mode,
  ) {}

  joins(): Goal[] {
    const { aig, decompressor } = this;
    const all = freeBus(aig, decompressor.chains);
    const cycle = this.cycle(undefined, all.slice(0, decompressor.channels), all.slice(decompressor.channels));
    return [{ violated: differs(aig, cycle.bus('chain_in'), all), failure: 'serial mode does not join the chains' }];
  }

  /**
   * The shifts up to the first with a full history are unrolled. The state after that one is the state of a test that
   * started one slice later, so by induction every later shift is like it.
   */
  taps(configuration: number): Goal[] {
    const { aig, decompressor } = this;
    const { channels, chains, history } = decompressor;
    const bits = freeBus(aig, (history + 1) * channels);
    const [whole, later] = [this.shift(bits), this.shift(bits.slice(channels))];
    const goals = whole.entered.flatMap((entered, shift) =>
      Array.from({ length: shift < extraShifts(decompressor) ? 0 : chains }, (_, chain) => ({
        violated: aig.xor(entered[chain], this.sum(bits, bitsEntering(decompressor, configuration, chain, shift))),
        failure: `chain ${chain} does not get the XOR of its taps in shift ${shift} of configuration ${configuration}`,
      })),
    );
    const violated = differs(aig, whole.state, later.state);
    return [...goals, { violated, failure: `the state depends on more than the last ${history} slices` }];
  }

  loads(chains: Chains): Goal[] {
    const loading = loadingOf(this.decompressor, chains, this.mode);
    const bits = freeBus(this.aig, loading.bits);
    const { entered } = this.shift(bits, chains);
    return chains.flatMap((cells, chain) =>
      cells.map((cell, place) => ({
        violated: this.aig.xor(entered[entered.length - 1 - place][chain], this.sum(bits, loading.cells[cell])),
        failure: `cell ${place} of chain ${chain} is not loaded as the tests assume`,
      })),
    );
  }

  private sum(bits: Bus, chosen: readonly number[]): number {
    return chosen.reduce((total, bit) => this.aig.xor(total, bits[bit]), FALSE);
  }

  /** A capture cycle in any state and any mode, and then a shift for each slice. Old contents of the chains are free. */
  private shift(bits: Bus, chains?: Chains): { entered: Bus[]; state: Bus } {
    const { aig, netlist, decompressor } = this;
    const { channels, history } = decompressor;
    let state =
      history > 0 ? new Instance(aig, netlist, { shift: FALSE }).next() : freeBus(aig, netlist.flipFlops.length);
    const entered: Bus[] = [];
    for (let first = 0; first < bits.length; first += channels) {
      const leaving = Array.from({ length: decompressor.chains - channels }, (_, chain) => {
        const since = entered.length - (chains?.[chain].length ?? Infinity);
        return since >= 0 ? entered[since][chain] : aig.input();
      });
      const cycle = this.cycle(state, bits.slice(first, first + channels), leaving);
      entered.push(cycle.bus('chain_in'));
      state = cycle.next();
    }
    return { entered, state };
  }

  private cycle(state: Bus | undefined, slice: Bus, leaving: Bus): Instance {
    const { mode, decompressor } = this;
    const inputs = {
      ...{ slice, chain_out: leaving, serial: mode === 'serial' ? TRUE : FALSE },
      ...(decompressor.history > 0 && { shift: TRUE }),
      ...(decompressor.configurations > 1 && mode !== 'serial' && { configuration: constantBits(mode, 2) }),
    };
    return new Instance(this.aig, this.netlist, inputs, { state });
  }
}
