/**
 * The syndrome of each data bit of a systematic linear code, lowest bit first. Each is the least number that keeps the
 * distance. For a distance of 3 they are Hamming's: the numbers from 3 on that are no powers of 2.
 */
export function lexicodeSyndromes(dataBits: number, distance: number): number[] {
  const syndromes: number[] = [];
  // By syndrome, the fewest wrong bits that give it.
  let weights = [0];
  while (syndromes.length < dataBits) {
    const next = weights.findIndex((weight) => weight >= distance - 1);
    if (next < 0) weights = [...weights, ...weights.map((weight) => weight + 1)];
    else {
      syndromes.push(next);
      weights = weights.map((weight, syndrome, before) => Math.min(weight, before[syndrome ^ next] + 1));
    }
  }
  return syndromes;
}
