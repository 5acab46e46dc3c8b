// Counts the classes of a checker one case at a time, with no code from the product.
import { evaluate, everyVector, startState } from './naive.ts';

/** The class of one run. `nets` has the nodes `data`, `alarm` and `corrected`. Nothing if the fault-free run raises a flag. */
export function classOf(netlist, nets, { start, inputs, flips }, latency = 0) {
  const run = (struck) => {
    let state = start;
    return inputs.map((vector, now) => {
      const own = struck.flatMap(({ site, cycle }) => (cycle === now ? [site] : []));
      const values = evaluate(netlist, [...vector, ...state], { flips: own });
      state = netlist.flipFlops.map(({ next }) => values[next]);
      return { values, state: state.join() };
    });
  };
  const [good, bad] = [run([]), run(flips)];
  const isFlagged = ({ values }) => values[nets.alarm] === 1 || values[nets.corrected] === 1;
  if (good.some(isFlagged)) return undefined;
  const last = inputs.length - latency - 1;
  const wrong = bad.findIndex(
    ({ values }, now) => now <= last && nets.data.some((y) => values[y] !== good[now].values[y]),
  );
  const [flagged, isCorrected] = [bad.findIndex(isFlagged), bad.some(({ values }) => values[nets.corrected])];
  if (wrong >= 0) return flagged < 0 || flagged > wrong + latency ? 'silent' : isCorrected ? 'miscorrected' : 'caught';
  if (flagged >= 0) return isCorrected ? 'corrected' : 'harmlessAlarm';
  return bad[last].state === good[last].state ? 'masked' : 'latent';
}

export function reachableStates(netlist) {
  const states = new Map([[startState(netlist).join(), startState(netlist)]]);
  for (const state of states.values()) {
    for (const vector of everyVector(netlist.inputs.length)) {
      const values = evaluate(netlist, [...vector, ...state]);
      const next = netlist.flipFlops.map((flipFlop) => values[flipFlop.next]);
      states.set(next.join(), next);
    }
  }
  return [...states.values()];
}

const choices = (items, size) =>
  size === 0
    ? [[]]
    : items.flatMap((item, at) => choices(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));

/** By class, and by `site class`. All flips are in cycle 0. */
export function countByHand(netlist, nets, { states, sites, flips, cycles, latency }) {
  const counts = {};
  const width = netlist.inputs.length;
  for (const start of states) {
    for (const bits of everyVector(width * (cycles + latency))) {
      const inputs = Array.from({ length: cycles + latency }, (_, cycle) =>
        bits.slice(cycle * width, (cycle + 1) * width),
      );
      for (const chosen of choices(sites, flips)) {
        const name = classOf(
          netlist,
          nets,
          { start, inputs, flips: chosen.map((site) => ({ site, cycle: 0 })) },
          latency,
        );
        for (const key of name ? [name, ...chosen.map((site) => `${site} ${name}`)] : [])
          counts[key] = (counts[key] ?? 0n) + 1n;
      }
    }
  }
  return counts;
}

/** A decoder in BENCH. It corrects when the syndrome is a column, and flags any other but 0. Check bits come last. */
export function decoder(dataColumns, checkBits) {
  const rows = [...Array(checkBits).keys()];
  const columns = [...dataColumns, ...rows.map((row) => 1 << row)];
  return [
    ...columns.map((_, bit) => `INPUT(c${bit})`),
    ...dataColumns.flatMap((_, bit) => [`OUTPUT(d${bit})`, `d${bit} = XOR(c${bit}, is${bit})`]),
    ...rows.map(
      (row) => `s${row} = XOR(${columns.flatMap((column, bit) => ((column >> row) & 1 ? [`c${bit}`] : []))})`,
    ),
    ...rows.map((row) => `n${row} = NOT(s${row})`),
    ...columns.map((column, bit) => `is${bit} = AND(${rows.map((row) => `${(column >> row) & 1 ? 's' : 'n'}${row}`)})`),
    `OUTPUT(corrected);corrected = OR(${columns.map((_, bit) => `is${bit}`)})`,
    `OUTPUT(uncorrectable);clean = AND(${rows.map((row) => `n${row}`)});uncorrectable = NOR(clean, corrected)`,
  ].join(';');
}
