import { suggestion } from '../formats/suggest.ts';
import { quoted } from '../formats/words.ts';
import { gateValue, UNKNOWN } from '../netlist/evaluate.ts';
import { isGate } from '../netlist/kind.ts';
import { type Bit, type Control, type Graph, kindOf, type Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';

export const RESET_NAME = /(?<!fi|bu|wo|thi)rst|reset|(^|_)(n?por|n?res)(_?[nb])?(_|$)/i;
const ACTIVE_LOW = /^n|[_t][nb]i?$|_[nb]_|_l$/i;
/** A reset may pass through a synchroniser first. */
const CYCLES = 4;

/**
 * The inputs that reset the design through its logic. Unless they are `given`, they are those that are named like a
 * reset, and at one of their levels force more flip-flops to a known value than at the other.
 */
export function findSyncResets(netlist: Netlist, given?: readonly string[]): Control[] {
  const asynchronous = new Set(netlist.flipFlops.flatMap(({ resets }) => resets.map(({ input }) => input)));
  const levelOf = (input: number): Bit | undefined => {
    const [low, high] = [forcedFlipFlops(netlist, input, 0), forcedFlipFlops(netlist, input, 1)];
    return low === high ? undefined : high > low ? 1 : 0;
  };
  if (!given) {
    const isCandidate = (input: number): boolean =>
      !asynchronous.has(input) && RESET_NAME.test(netlist.names[input]) && !netlist.names[input].endsWith(']');
    return (netlist.flipFlops.length > 0 ? netlist.inputs.filter(isCandidate) : []).flatMap((input) => {
      const level = levelOf(input);
      return level === undefined ? [] : [{ input, level }];
    });
  }
  return given
    .filter((text) => text !== 'none')
    .map((text): Control => {
      const [name, stated] = [text.replace(/=[01]$/, ''), /=([01])$/.exec(text)?.[1]];
      const input = netlist.inputs.find((node) => netlist.names[node] === name);
      if (input === undefined)
        throw new Refusal(
          `the reset ${quoted(name)} is not a data input of the design${suggestion(
            name,
            netlist.inputs.map((node) => netlist.names[node]),
          )}`,
        );
      if (stated) return { input, level: stated === '1' ? 1 : 0 };
      return { input, level: levelOf(input) ?? (ACTIVE_LOW.test(name) ? 0 : 1) };
    })
    .filter(({ input }) => !asynchronous.has(input));
}

/** By three-valued simulation, with all else unknown. */
function forcedFlipFlops(graph: Graph, input: number, level: Bit): number {
  const values = new Uint8Array(graph.size).fill(UNKNOWN);
  values[input] = level;
  let state: number[] = [];
  for (let cycle = 0; cycle < CYCLES; cycle++) {
    for (let node = 0; node < graph.size; node++)
      if (isGate(kindOf(graph, node))) values[node] = gateValue(graph, node, values);
    state = graph.flipFlops.map(({ next }) => values[next]);
    if (graph.flipFlops.every(({ node }, index) => values[node] === state[index])) break;
    graph.flipFlops.forEach(({ node }, index) => (values[node] = state[index]));
  }
  return state.filter((value) => value !== UNKNOWN).length;
}
