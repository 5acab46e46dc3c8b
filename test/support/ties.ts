import { endpointNames } from '../../server/src/netlist/netlist.ts';

/** `a>g/1` is the pin that `a` drives on gate `g`, tied to 1; `y/0` is the output or D pin `y`, tied to 0. */
export function tieName(netlist, { graph, origin }, { line, value }) {
  if (line >= graph.fanins.length) return `${endpointNames(netlist)[line - graph.fanins.length]}/${value}`;
  const gate = graph.faninStart.findLastIndex((start) => start <= line);
  return `${netlist.names[origin[graph.fanins[line]]]}>${netlist.names[origin[gate]]}/${value}`;
}
