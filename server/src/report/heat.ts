/** A line below this fraction of the hottest one gets no mark. */
const FAINTEST = 0.02;

/** From 1 for a faint line to `levels` for the hottest, and 0 for one that gets no mark. */
export function heatLevel(share: number, hottest: number, levels: number): number {
  return share > FAINTEST * hottest ? Math.ceil(levels * (share / hottest)) : 0;
}
