import { onesIn } from '../bits.ts';
import { type LinearCode, rowsOf } from './linear-code.ts';

/**
 * Hsiao's code, which corrects one wrong bit and detects two, with the fewest check bits and XOR gates. Its columns are
 * the lightest of odd weight, spread so that the check bits have trees of nearly one size.
 */
export function hsiaoCode(dataBits: number, extraBits = 0): LinearCode {
  let checkBits = 3;
  while (2 ** (checkBits - 1) < dataBits + checkBits) checkBits++;
  checkBits += extraBits;
  const all = Array.from({ length: 2 ** checkBits }, (_, column) => column);
  const columns: number[] = [];
  for (let weight = 3; columns.length < dataBits; weight += 2) {
    const candidates = all.filter((column) => onesIn(column) === weight);
    columns.push(...balanced(candidates, dataBits - columns.length, checkBits));
  }
  return { checkBits, columns, pairs: 0 };
}

/** While one row has two more than another, some chosen column can move its 1 across to a column that is still free. */
function balanced(candidates: readonly number[], count: number, checkBits: number): number[] {
  const chosen = new Set(candidates.slice(0, count));
  for (;;) {
    const loads = rowsOf({ checkBits, columns: [...chosen] }).map((row) => row.length);
    const [heavy, light] = [Math.max(...loads), Math.min(...loads)].map((load) => loads.indexOf(load));
    if (loads[heavy] - loads[light] < 2) return [...chosen].sort((a, b) => a - b);
    const both = (1 << heavy) | (1 << light);
    const column = [...chosen].find((own) => (own & both) === 1 << heavy && !chosen.has(own ^ both)) as number;
    chosen.delete(column);
    chosen.add(column ^ both);
  }
}
