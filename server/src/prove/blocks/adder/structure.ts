// What the split of the proof into core and controller relies on.
import { isConstant } from '../../../netlist/kind.ts';
import { endpointsOf, faninsOf, kindOf } from '../../../netlist/netlist.ts';
import { bindingsOf } from '../../../netlist/symbols.ts';
import { faninCone } from '../../../netlist/traverse.ts';
import { type CoreView, isCorePath } from './core-view.ts';

/** The reason, if the core as it was read is not the core of the text, or if it has another way out. */
export function structuralFlaw(view: CoreView): string | undefined {
  return lostNet(view) ?? sharedLine(view) ?? (view.layout.hasController ? bypass(view) : undefined);
}

/** The reader sweeps dead nets, folds constants and drops buffers. Faults on such nets would go unproved. */
function lostNet({ netlist, symbols, layout }: CoreView): string | undefined {
  const seen = new Set<string>();
  for (const { instance, symbol, nodes } of bindingsOf(symbols)) {
    const { path, module } = symbols.instances[instance];
    if (!isCorePath(layout, path)) continue;
    const name = `${path && `${path}.`}${symbols.names[symbol]}`;
    // Only the core's own level gives a net a second name.
    const isCell = module !== undefined && module.name !== `${layout.stem}_core`;
    for (const node of nodes) {
      if (node < 0 || isConstant(kindOf(netlist, node))) return `${name} is constant or unused, so it has no site`;
      if (isCell && seen.has(`${instance} ${node}`)) return `${name} is merged with another net of its cell`;
      seen.add(`${instance} ${node}`);
    }
  }
  return undefined;
}

function sharedLine({ operands, parities, pass }: CoreView): string | undefined {
  const inputs = [...operands.flat(), ...parities.flat(), pass];
  return new Set(inputs).size < inputs.length ? 'two inputs of the core are one net' : undefined;
}

/** The controller, and so what it feeds the core, may depend on a site only through the core's outputs. */
function bypass({ netlist, sum, alarms, sites, operands, parities, pass, isInCore }: CoreView): string | undefined {
  const outputs = new Set([...sum, ...alarms.flat()].filter(isInCore));
  const drivers = operands.flat().flatMap((node) => Array.from(faninsOf(netlist, node)));
  const controls = [...endpointsOf(netlist), ...drivers, ...parities.flat(), ...(pass === undefined ? [] : [pass])];
  const isRead = faninCone(netlist, controls, outputs);
  const site = sites.find((node) => isRead[node] && !outputs.has(node));
  return site === undefined ? undefined : `the controller reads ${netlist.names[site]}, which is no output of the core`;
}
