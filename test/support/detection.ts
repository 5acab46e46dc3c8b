import { siteWeights } from '../../server/src/analysis/profile.ts';
import { chooseStimulus } from '../../server/src/analysis/sampling.ts';
import { LOGICAL } from '../../server/src/analysis/weighing.ts';
import { bench, nodeNamed } from './designs.ts';
import { endValues, everyVector, sources } from './naive.ts';

export const C17 = bench(
  `INPUT(N1); INPUT(N2); INPUT(N3); INPUT(N6); INPUT(N7); OUTPUT(N22); OUTPUT(N23); N10 = NAND(N1, N3); N11 = NAND(N3, N6)
   N16 = NAND(N2, N11); N19 = NAND(N11, N7); N22 = NAND(N10, N16); N23 = NAND(N16, N19)`,
);
export const C17_GATES = ['N10', 'N11', 'N16', 'N19', 'N22', 'N23'];

/** What a scheme is told, for tests of its parts. */
export const contextFor = (design, seed = 1) => ({
  seed,
  strikes: siteWeights(design, LOGICAL),
  weights: siteWeights(design, LOGICAL),
  stimulus: chooseStimulus(design, { seed }),
});

export const populationOf = (design) => ({
  design,
  stimulus: contextFor(design).stimulus,
  weights: siteWeights(design, LOGICAL),
  endpoints: [...design.outputs, ...design.flipFlops].map((_, endpoint) => endpoint),
});

/** On how many vectors a flip of a gate makes an output wrong and raises the alarm, the design's last output. */
export function detections(design, name) {
  const flip = nodeNamed(design, name);
  return everyVector(sources(design).length).filter((vector) => {
    const [good, bad] = [endValues(design, vector), endValues(design, vector, { flip })];
    return `${good.slice(0, -1)}` !== `${bad.slice(0, -1)}` && bad.at(-1) === 1;
  }).length;
}
