import type { Analysis } from '../analysis/analyze.ts';
import { type Analysed, type Group, moduleGroups, registerGroups, statementGroups } from '../analysis/groups.ts';
import { proportionInterval } from '../analysis/intervals.ts';
import { figuresOf, intervalsOf, shareOf, underProfile } from '../analysis/susceptibility.ts';
import { LOGICAL } from '../analysis/weighing.ts';
import type { Testability } from '../analysis/testability/testability.ts';
import { kindLabel } from '../netlist/kind.ts';
import { nodeArea } from '../netlist/measures.ts';
import { endpointNames, kindOf } from '../netlist/netlist.ts';
import { locate } from '../netlist/source.ts';
import { boundsJson, nodeBoundsJson } from './bounds.ts';
import { type Design, JSON_SCHEMA, locationOf, summarise } from './design.ts';
import { commonErrorsJson, oddShare } from './error-parity.ts';
import { machineJson } from './machines.ts';
import { selfDualJson } from './self-dual.ts';
import { faultModelOf, simulationNotes } from './wording.ts';

export function analysisJson(design: Design, analysis: Analysis): object {
  const { netlist } = design;
  const { susceptibility, parities, scoap, testability, bounds, commonErrors, perOutput } = analysis;
  const {
    sampling,
    weighing: { profile },
  } = susceptibility;
  const logical = profile === 'logical' ? undefined : underProfile(netlist, susceptibility, LOGICAL);
  const endpoints = perOutput ? endpointNames(netlist) : [];
  const finite = (effort: number): number | null => (effort === Infinity ? null : effort);
  const nodes = Array.from(susceptibility.ranked, (node) => ({
    name: netlist.names[node],
    kind: kindLabel(kindOf(netlist, node)),
    cell: netlist.cells?.get(node)?.type,
    location: locationOf(design, node),
    area: nodeArea(netlist, node),
    ...figuresOf(susceptibility, node),
    logicalSusceptibility: logical && shareOf(logical, node),
    parity: parities[node],
    scoap: { cc0: finite(scoap.cc0[node]), cc1: finite(scoap.cc1[node]), co: finite(scoap.co[node]) },
    exact: sampling.exact,
    intervals: intervalsOf(susceptibility, node),
    bounds: bounds && nodeBoundsJson(bounds, node),
    oddErrors: oddShare(netlist, analysis, node),
    provedUnobservable: testability?.unobservable.has(node),
    perOutput: perOutput?.get(node)?.map(({ endpoint, flips }) => ({
      name: endpoints[endpoint],
      kind: endpoint < netlist.outputs.length ? 'output' : 'flipFlop',
      observability: flips / sampling.vectors,
      interval: sampling.exact ? undefined : proportionInterval(flips, sampling.vectors),
    })),
  }));
  return {
    schema: JSON_SCHEMA,
    design: summarise(netlist),
    profile,
    sampling,
    faultModel: faultModelOf(profile),
    notes: [...simulationNotes(netlist, sampling), ...design.simplifications],
    faults: testability && faultsJson(design, testability),
    bounds: bounds && boundsJson(design, bounds, sampling),
    errorParity: commonErrors && commonErrorsJson(netlist, commonErrors),
    selfDual: analysis.selfDuality && selfDualJson(design, analysis.selfDuality),
    ...groupsJson(design, { ...design, susceptibility }),
    machines: (analysis.machines ?? []).map((machine) => machineJson(machine, design.sources)),
    nodes,
  };
}

function groupsJson({ sources }: Design, analysed: Analysed): object {
  const common = ({ span, sites, share }: Group): object => ({
    location: locate(sources[span.file], span.start),
    sites,
    susceptibility: share,
  });
  return {
    modules: moduleGroups(analysed).map((group) => ({
      name: group.name,
      instances: group.instances,
      ...common(group),
      ownSusceptibility: group.ownShare,
    })),
    registers: registerGroups(analysed).map((group) => ({ name: group.name, ...common(group) })),
    statements: statementGroups(analysed).map(common),
  };
}

function faultsJson(design: Design, { collapsed, redundant, undecided }: Testability): object {
  const untestable = redundant.map(({ node, pin, value }) => ({
    name: design.netlist.names[node],
    pin,
    stuckAt: value,
    location: locationOf(design, node),
  }));
  return { collapsed, redundant: redundant.length, undecided, untestable };
}
