import { controllingValue, Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import { type Characterised, type Diffusion, stagesOf, strikeRate, type Technology } from '../technology.ts';

/** Each further unit of load, and each further transistor that holds the node, adds this share to the critical charge. */
const CHARGE_PER_LOAD = 0.25;
const CHARGE_PER_DRIVER = 0.5;

export interface Grid {
  /** In ps, and how many of them make the clock period. */
  readonly step: number;
  readonly steps: number;
  /** A larger charge is taken never to come. */
  readonly mostCharge: number;
}

/** The strikes on one sensitive node. */
export interface Strike {
  /** In FIT, whatever their charge. */
  readonly rate: number;
  /** The charge by which that rate falls to 1/e. */
  readonly slope: number;
  /** The least charge that is captured, if the glitch arrives so many steps before the clock edge. */
  readonly thresholds: readonly (readonly [stepsBefore: number, charge: number])[];
}

export interface CellState {
  readonly name: string;
  readonly kind: Kind;
  readonly pins: readonly number[];
  readonly output: number;
  readonly load: number;
}

/** From the technology's table at the nearest load, or else from its few constants. */
export function strikesOn(cell: CellState, technology: Technology, grid: Grid): Strike[] {
  const listed = technology.cells[cell.name]?.states?.filter(({ inputs }) => inputs === cell.pins.join('')) ?? [];
  const distance = ({ load }: Characterised): number => Math.abs(load - cell.load);
  const nearest = listed.toSorted((a, b) => distance(a) - distance(b)).at(0);
  if (nearest)
    return listed.filter(({ load }) => load === nearest.load).map((entry) => characterised(entry, technology, grid));
  return stagesIn(cell).map((stage) => modelled(stage, technology, grid));
}

function characterised(
  { area, diffusion, thresholds }: Characterised,
  technology: Technology,
  { step, steps, mostCharge }: Grid,
): Strike {
  const listed = thresholds.flatMap(([earliest, latest, charge]) => {
    const first = Math.round(latest / step);
    return Array.from(
      { length: charge > mostCharge ? 0 : Math.min(steps, Math.round(earliest / step) - first) },
      (_, at) => [first + at, charge] as const,
    );
  });
  return { rate: strikeRate(technology, area), slope: technology.slopes[diffusion], thresholds: listed };
}

interface Stage {
  /** The drains of the transistors that are off and touch the node, and how many that are on hold it. */
  readonly drains: number;
  readonly drivers: number;
  readonly diffusion: Diffusion;
  readonly load: number;
}

/** An AND is a NAND and an inverter, and either can be struck. A node at 1 is pulled down through its N drains. */
function stagesIn({ kind, pins, output, load }: CellState): Stage[] {
  const stage = (level: number, drains: number, drivers: number, own: number): Stage => ({
    drains,
    drivers,
    diffusion: level ? 'n' : 'p',
    load: own,
  });
  const isLast = stagesOf(kind) === 1;
  const inverter = isLast ? [] : [stage(output, 1, 1, load)];
  const [level, own] = isLast ? [output, load] : [output ^ 1, 1];
  const controlling = kind === Kind.Not || kind === Kind.Buf ? pins[0] : controllingValue(kind);
  if (controlling === undefined) return [stage(level, (cellArea(kind, pins.length) - 2) / 4, 1, own), ...inverter];
  const drivers = pins.filter((pin) => pin === controlling).length;
  // The stack is open to the node down to its first transistor that is off.
  return [
    drivers > 0 ? stage(level, 1 + pins.indexOf(controlling), drivers, own) : stage(level, pins.length, 1, own),
    ...inverter,
  ];
}

/** A pulse grows with the logarithm of its charge. It must span the window, and be wide enough to pass a gate whole. */
function modelled(
  { drains, drivers, diffusion, load }: Stage,
  technology: Technology,
  { step, steps, mostCharge }: Grid,
): Strike {
  const { criticalCharge, pulseGrowth, window, gateDelay, drainArea, slopes } = technology;
  const least = criticalCharge * (1 + CHARGE_PER_LOAD * (load - 1)) * (1 + CHARGE_PER_DRIVER * (drivers - 1));
  const thresholds: [number, number][] = [];
  for (let before = 0; before < steps; before++) {
    const charge = least * Math.exp(Math.max(window + (before + 0.5) * step, 2 * gateDelay) / pulseGrowth);
    if (charge > mostCharge) break;
    thresholds.push([before, charge]);
  }
  return { rate: strikeRate(technology, drains * drainArea), slope: slopes[diffusion], thresholds };
}
