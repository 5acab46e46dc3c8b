import { faninsOf } from '../../netlist/netlist.ts';
import { present, type Storage } from '../../prove/storage/storage.ts';

const [NONE, SEVERAL] = [-1, -2];

/**
 * The sites that can only make one bit of a word wrong which is not scrubbed. The error lasts, but it is proved to be
 * corrected or flagged whenever the word is read, so it is no silent failure.
 */
export function harmlessSites({ design, stores }: Storage): Set<number> {
  const lasting = new Set(
    stores.flatMap(({ isScrubbed, words }) =>
      isScrubbed ? [] : words.flatMap(({ data, checks, valid }) => present(data, checks, [valid])),
    ),
  );
  const reached = new Int32Array(design.size).fill(NONE);
  const reach = (node: number, end: number): number =>
    (reached[node] = reached[node] === NONE || reached[node] === end ? end : SEVERAL);
  for (const node of design.outputs) reach(node, SEVERAL);
  for (const { node, next } of design.flipFlops) reach(next, lasting.has(node) ? node : SEVERAL);
  const harmless = new Set(lasting);
  for (let node = design.size - 1; node >= 0; node--) {
    if (reached[node] === NONE || faninsOf(design, node).length === 0) continue;
    for (const fanin of faninsOf(design, node)) reach(fanin, reached[node]);
    if (reached[node] >= 0) harmless.add(node);
  }
  return harmless;
}
