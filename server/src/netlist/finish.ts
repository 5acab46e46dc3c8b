import { NetlistBuilder } from './builder.ts';
import type { ControlPin, Draft, Driver, Pin } from './draft.ts';
import { isConstant, Kind } from './kind.ts';
import { NamePool } from './names.ts';
import type { Bit, Control, FlipFlop, Netlist } from './netlist.ts';
import { attempt, isWarning, type Problem, ReadError } from './problem.ts';
import type { SymbolTable } from './symbols.ts';

/** What a reader makes of any text. There is a netlist unless a problem is an error. */
export interface Reading {
  readonly netlist?: Netlist;
  readonly symbols: SymbolTable;
  readonly problems: readonly Problem[];
}

/** Lets `fill` write the draft, then checks that every net has one driver and that no gate feeds itself. */
export function finishDraft(draft: Draft, fill: () => void): Reading {
  const nodeOfNet: number[] = [];
  let netlist: Netlist | undefined;
  const sound = (): boolean => draft.problems.every(isWarning);
  const fatal = attempt(() => {
    fill();
    // A statement that could not be read leaves its net undriven, which is not a second mistake.
    if (draft.problems.every((problem) => isWarning(problem) || problem.code === 'multiple-drivers')) {
      const order = sortNets(draft);
      if (sound()) netlist = assemble(draft, order, nodeOfNet);
    }
  });
  const problems = [...draft.problems, ...(fatal ? [fatal] : [])];
  problems.sort((a, b) => a.span.file - b.span.file || a.span.start - b.span.start);
  const instanceOf = new Array<number>(netlist?.size ?? 0).fill(0);
  draft.drivers.forEach((driver, net) => {
    if (netlist && driver && driver.kind !== 'wire' && nodeOfNet[net] >= 0)
      instanceOf[nodeOfNet[net]] = driver.instance;
  });
  const symbols = draft.symbols.table((net) => (netlist ? (nodeOfNet[net] ?? -1) : -1), instanceOf);
  return { netlist, problems, symbols };
}

enum Visit {
  New,
  Open,
  Done,
}

/** The driven nets that matter, each after those that it reads. A wire that nothing reads may dangle. */
function sortNets(draft: Draft): number[] {
  const { drivers } = draft;
  const order: number[] = [];
  const visit = new Uint8Array(drivers.length) as Uint8Array & Visit[];
  const nextPin = new Int32Array(drivers.length);
  const path: number[] = [];

  const enter = ({ net, span }: Pin): void => {
    if (visit[net] === Visit.Open) reportLoop(draft, path.slice(path.lastIndexOf(net)));
    if (visit[net] !== Visit.New) return;
    visit[net] = drivers[net] ? Visit.Open : Visit.Done;
    if (drivers[net]) path.push(net);
    else draft.report('undriven-net', `nothing drives '${draft.netNames[net]}'`, span);
  };
  const walkFrom = (start: Pin): void => {
    enter(start);
    while (path.length > 0) {
      const net = path[path.length - 1];
      const { kind, pins } = drivers[net] as Driver;
      if (kind !== Kind.FlipFlop && nextPin[net] < pins.length) {
        enter(pins[nextPin[net]++]);
      } else {
        visit[net] = Visit.Done;
        order.push(net);
        path.pop();
      }
    }
  };

  for (const port of draft.ports) if (port.direction === 'input') port.pins.forEach(walkFrom);
  const cells = drivers.flatMap((driver, net) =>
    driver && driver.kind !== 'wire' ? [{ net, span: driver.span }] : [],
  );
  cells.sort((a, b) => a.span.file - b.span.file || a.span.start - b.span.start).forEach(walkFrom);
  for (const [net, { clock, resets = [] }] of draft.storage) {
    [...(drivers[net] as Driver).pins, ...(clock ? [clock] : []), ...resets].forEach(walkFrom);
  }
  for (const port of draft.ports) port.pins.forEach(walkFrom);
  return order;
}

function reportLoop(draft: Draft, loop: readonly number[]): void {
  const inSignalOrder = [loop[0], ...loop.toReversed()].map((net) => draft.netNames[net]);
  const shown = inSignalOrder.length > 8 ? [...inSignalOrder.slice(0, 6), '...', inSignalOrder[0]] : inSignalOrder;
  const message = `combinational loop through '${shown[0]}': ${shown.join(' -> ')}`;
  draft.report('combinational-loop', message, (draft.drivers[loop[0]] as Driver).span);
}

function assemble(draft: Draft, order: readonly number[], nodeOfNet: number[]): Netlist {
  const builder = new NetlistBuilder();
  const driverOf = (net: number): Driver => draft.drivers[net] as Driver;
  const nodeOf = (pin: Pin): number => nodeOfNet[pin.net];
  const skipped = controlTrees(draft, order);
  const names = uniqueNames(draft, order);

  nodeOfNet.length = draft.drivers.length;
  nodeOfNet.fill(-1);
  for (const net of order) {
    const { kind, pins, span } = driverOf(net);
    if (kind === 'wire') nodeOfNet[net] = nodeOf(pins[0]);
    else if (!skipped.has(net)) {
      nodeOfNet[net] = builder.add(kind, kind === Kind.FlipFlop ? [] : pins.map(nodeOf), names[net], span);
    }
  }
  draft.drivers.forEach((driver, net) => {
    if (driver?.kind === 'wire' && nodeOfNet[net] < 0) nodeOfNet[net] = nodeOf(driver.pins[0]);
  });

  const control = (pin: ControlPin, what: string): Control | undefined => {
    const { net, level } = traceBack(draft, pin);
    const { kind } = driverOf(net);
    if (kind === Kind.Input) return { input: nodeOfNet[net], level };
    if (what === 'reset' && kind === (level ? Kind.Const0 : Kind.Const1)) return undefined;
    const message = `the ${what} '${draft.netNames[pin.net]}' must come from an input, through buffers and inverters only`;
    throw new ReadError('unsupported', message, pin.span);
  };
  const flipFlops = Array.from(draft.storage, ([net, { init, clock, resets = [] }]): FlipFlop => ({
    node: nodeOfNet[net],
    next: nodeOf(driverOf(net).pins[0]),
    init,
    clock: clock && control(clock, 'clock'),
    resets: resets.flatMap((reset) => {
      const live = control(reset, 'reset');
      return live ? [{ ...live, value: reset.value }] : [];
    }),
  }));
  const ports = draft.ports.map(({ pins, ...port }) => ({ ...port, nodes: pins.map(nodeOf) }));
  return builder.netlist(draft.name, ports, flipFlops);
}

function passesThrough({ kind }: Driver): boolean {
  return kind === 'wire' || kind === Kind.Buf || kind === Kind.Not;
}

function traceBack(draft: Draft, { net, level }: ControlPin, passed?: Set<number>): { net: number; level: Bit } {
  let driver = draft.drivers[net] as Driver;
  while (passesThrough(driver)) {
    passed?.add(net);
    if (driver.kind === Kind.Not) level = level ? 0 : 1;
    net = driver.pins[0].net;
    driver = draft.drivers[net] as Driver;
  }
  if (driver.kind !== 'wire' && isConstant(driver.kind)) passed?.add(net);
  return { net, level };
}

/** The buffers, inverters and ties that feed only clock and reset pins. They lie outside the fault model. */
function controlTrees(draft: Draft, order: readonly number[]): Set<number> {
  const trees = new Set<number>();
  for (const { clock, resets = [] } of draft.storage.values()) {
    for (const pin of clock ? [clock, ...resets] : resets) traceBack(draft, pin, trees);
  }
  if (trees.size === 0) return trees;
  const keep = ({ net }: Pin): boolean => trees.delete(net);
  for (const port of draft.ports) port.pins.forEach(keep);
  for (const net of [...draft.storage.keys(), ...order.toReversed()]) {
    if (!trees.has(net)) draft.drivers[net]?.pins.forEach(keep);
  }
  const gate = [...trees].find((net) => draft.drivers[net]?.kind !== 'wire' && !draft.helpers.has(net));
  if (gate !== undefined) {
    const { span } = draft.drivers[gate] as Driver;
    draft.assume('gates that only drive clocks or asynchronous resets are left out of the design', span);
  }
  return trees;
}

function uniqueNames(draft: Draft, order: readonly number[]): string[] {
  const pool = new NamePool();
  const names = [...draft.netNames];
  for (const net of order) if (!draft.helpers.has(net)) names[net] = pool.claim(names[net]);
  for (const net of order) if (draft.helpers.has(net)) names[net] = pool.claim(names[net]);
  return names;
}
