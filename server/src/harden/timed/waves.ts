import { gateWord } from '../../analysis/gate-values.ts';
import { RankQueue } from '../../engines/rank-queue.ts';
import { faninsOf, type Graph } from '../../netlist/netlist.ts';
import { gatesReading, type Readers, readersOf } from '../../netlist/traverse.ts';

/** The times at which a net changes, in order. After an odd number of them it is wrong. */
export type Wave = number[];

export interface Pulse {
  readonly gate: number;
  readonly start: number;
  readonly width: number;
}

export interface Delays {
  /** For each entry of `fanins`. */
  readonly pins: Float64Array;
  /** No gate passes a narrower pulse. */
  readonly inertia: number;
  /** What comes after the clock edge is of no account. */
  readonly period: number;
}

/** Adds an edge. One that follows the last too closely takes that back. */
export function addEdge(wave: Wave, time: number, inertia: number): void {
  if (wave.length > 0 && time - wave[wave.length - 1] < inertia) wave.pop();
  else wave.push(time);
}

/** Follows a pulse through logic that has settled, edge by edge. */
export class WaveSimulator {
  private readonly readers: Readers;
  private readonly queue = new RankQueue();

  constructor(
    private readonly graph: Graph,
    private readonly delays: Delays,
  ) {
    this.readers = readersOf(graph);
  }

  /** The wave of each net that changes. The fault-free values are bit `bit` of `words`, which are as before at the end. */
  follow({ gate, start, width }: Pulse, words: Int32Array, bit: number): Map<number, Wave> {
    const { graph, queue, readers } = this;
    const { pins, inertia, period } = this.delays;
    const waves = new Map<number, Wave>();
    const settle = (node: number, all: Wave): void => {
      const wave = all.filter((time) => time <= period);
      if (wave.length === 0) return;
      waves.set(node, wave);
      for (const reader of gatesReading(readers, node)) queue.add(reader, reader);
    };
    settle(gate, [start, start + width]);
    while (queue.size > 0) {
      const node = queue.next();
      const edges: { time: number; fanin: number }[] = [];
      const fanins = faninsOf(graph, node);
      fanins.forEach((fanin, pin) => {
        if (fanins.indexOf(fanin) === pin)
          for (const time of waves.get(fanin) ?? [])
            edges.push({ time: time + pins[graph.faninStart[node] + pin], fanin });
      });
      const wave: Wave = [];
      let value = words[node];
      for (const { time, fanin } of edges.sort((a, b) => a.time - b.time)) {
        words[fanin] ^= 1 << bit;
        const next = gateWord(graph, node, words);
        if (next !== value) addEdge(wave, time, inertia);
        value = next;
      }
      for (const { fanin } of edges) words[fanin] ^= 1 << bit;
      settle(node, wave);
    }
    return waves;
  }
}
