import type { Context } from './arena.ts';
import { append, type Block, blockOfGates, blockOfWires } from './block.ts';
import { type Circuit, circuitArea, gateCount, sinksOf, withoutSpares } from './circuit.ts';
import { evolveAssigned, type Job, MAX_BLOCK_INPUTS } from './job.ts';
import { fitnessOf } from './objective.ts';
import type { Score } from './score.ts';
import { Simulation } from './simulation.ts';
import { uniformVectors } from './vectors.ts';
import { windowsOf } from './windows.ts';

const MAX_WHOLE_GATES = 120;
const WINDOW_GATES = 32;
const TAIL_INPUTS = 6;
/** Each round cuts the design into other windows. A large design gets fewer. */
const MAX_ROUNDS = 4;
const GATES_IN_ALL_ROUNDS = 8000;
const TAIL_STAGES = 8;
const CONTEXT_VECTORS = 512;

/** Designs with the function of `design`: as one chromosome where it is small enough, else block by block. */
export async function evolveDesign(design: Circuit, job: Job): Promise<Circuit[]> {
  const gates = [...design.genes.keys()].slice(design.inputs);
  if (gates.length === 0) return [];
  const whole = blockOfGates(design, sinksOf(design), gates);
  // P_fault grows a web of XORs, which is slow to simulate in one piece and no better for it.
  const mostGates = job.objective === 'pfault' ? WINDOW_GATES : MAX_WHOLE_GATES;
  const isSmall = whole.circuit.inputs <= MAX_BLOCK_INPUTS && gates.length <= mostGates;
  if (isSmall && job.window === undefined && !(job.isFrozen && job.flipFlops > 0))
    return evolveWhole(design, whole, job);
  return job.isFrozen ? chainTails(design, job) : evolveWindows(design, job);
}

function spareGates(design: Circuit, { size }: Job): number {
  // The product of a decimal size and a count may come out a hair above the whole number that it is.
  return Math.ceil(size * gateCount(design) - 1e-9) - gateCount(design);
}

async function evolveWhole(design: Circuit, block: Block, job: Job): Promise<Circuit[]> {
  const front = await evolveAssigned(job, {
    block,
    context: job.workload && contextMaker(design, job, 2 ** MAX_BLOCK_INPUTS)(block),
    score: await job.measure(design),
    spares: spareGates(design, job),
    addedArea: job.areaLimit - circuitArea(design),
    effortShare: 1,
    title: 'Evolving',
  });
  return front.map((circuit) => stitched(design, [[block, circuit]]));
}

/** A window keeps its function of its own inputs, so errors from elsewhere pass through it as they did before. */
async function evolveWindows(original: Circuit, job: Job): Promise<Circuit[]> {
  const mostGates = gateCount(original) + spareGates(original, job);
  const rounds = Math.min(MAX_ROUNDS, Math.ceil(GATES_IN_ALL_ROUNDS / gateCount(original)));
  const stages: Circuit[] = [];
  let [design, score]: [Circuit, Score] = [original, await job.measure(original)];
  for (let round = 1; round <= rounds && !(await job.work.shouldWrapUp()); round++) {
    const sinks = sinksOf(design);
    const windows = windowsOf(design, MAX_BLOCK_INPUTS, job.window ?? WINDOW_GATES, job.dice);
    // For P_fault, a fault counts as testable unless the window alone hides it: a sample would reward hard faults.
    const contextOf =
      job.objective === 'errors' || job.workload ? contextMaker(design, job, CONTEXT_VECTORS) : undefined;
    const results: [Block, Circuit][] = [];
    const left = {
      area: job.areaLimit - circuitArea(design),
      spares: mostGates - gateCount(design),
      gates: gateCount(design),
    };
    for (const [index, gates] of windows.entries()) {
      const block = blockOfGates(design, sinks, gates);
      const share = gates.length / left.gates;
      let result = block.circuit;
      if (block.circuit.inputs <= MAX_BLOCK_INPUTS && !(await job.work.shouldWrapUp())) {
        const front = await evolveAssigned(job, {
          block,
          context: contextOf?.(block),
          score,
          spares: Math.min(Math.floor(share * left.spares), Math.ceil(job.size * gates.length)),
          addedArea: share * left.area,
          effortShare: gates.length / (rounds * gateCount(design)),
          title: `Evolving window ${index + 1} of ${windows.length}, round ${round} of ${rounds}`,
        });
        result = front[front.length - 1];
      }
      results.push([block, result]);
      left.area -= circuitArea(result) - circuitArea(block.circuit);
      left.spares -= gateCount(result) - gates.length;
      left.gates -= gates.length;
    }
    const next = stitched(design, results);
    const nextScore = await job.measure(next);
    const { cost } = fitnessOf(job.objective, score);
    if (cost(nextScore) >= cost(score)) continue;
    [design, score] = [next, nextScore];
    stages.push(design);
  }
  return stages;
}

/** Puts one short tail after another on a few ports at a time. Each is a wire for any value of those ports. */
async function chainTails(original: Circuit, job: Job): Promise<Circuit[]> {
  const portCount = original.outputs.length - job.flipFlops;
  const isOwn = (node: number, port: number): boolean =>
    node >= original.inputs - job.flipFlops && original.outputs.indexOf(node) === port;
  const ports = original.outputs.slice(0, portCount).flatMap((node, port) => (isOwn(node, port) ? port : []));
  const spares = spareGates(original, job);
  const tails = ports.length > 0 ? Math.ceil(spares / (job.window ?? WINDOW_GATES)) : 0;
  const score = await job.measure(original);
  const stages: Circuit[] = [];
  let design = original;
  for (let tail = 0; tail < tails && !(await job.work.shouldWrapUp()); tail++) {
    const width = Math.min(ports.length, TAIL_INPUTS);
    const nodes = Array.from({ length: width }, (_, at) => design.outputs[ports[(tail * width + at) % ports.length]]);
    const block = blockOfWires(nodes, sinksOf(design), design.outputs.slice(0, portCount));
    const front = await evolveAssigned(job, {
      block,
      context: job.workload && contextMaker(design, job, CONTEXT_VECTORS)(block),
      score,
      spares: Math.floor((spares * (tail + 1)) / tails) - Math.floor((spares * tail) / tails),
      addedArea: (job.areaLimit - circuitArea(design)) / (tails - tail),
      effortShare: 1 / tails,
      title: `Evolving tail ${tail + 1} of ${tails}`,
    });
    const genes = design.genes.slice();
    const ends = append(genes, front[front.length - 1], nodes);
    const outputs = design.outputs.map((node, at) =>
      at < portCount && nodes.includes(node) ? ends[nodes.indexOf(node)] : node,
    );
    design = { inputs: design.inputs, genes, outputs };
    if ((tails - 1 - tail) % Math.ceil(tails / TAIL_STAGES) === 0) stages.push(design);
  }
  return stages.at(-1) === design ? stages : [...stages, design];
}

/** One sample of the design's vectors serves all blocks. */
function contextMaker(design: Circuit, { workload, dice }: Job, most: number): (block: Block) => Context {
  const vectors = (workload ?? uniformVectors(design.inputs))(most, dice);
  const { count, words } = vectors;
  const simulation = new Simulation(vectors, design.genes.length, design.outputs.length);
  simulation.run(design, sinksOf(design));
  return ({ inputNodes, outputNodes }) => {
    const [rows, watched] = [inputNodes, outputNodes].map(({ length }) => new Int32Array(length * words));
    inputNodes.forEach((node, at) => rows.set(simulation.row(node), at * words));
    outputNodes.forEach((node, at) => simulation.observe(node, watched, at * words));
    return { vectors: { count, words, rows }, watched };
  };
}

/** The blocks hold all gates of the design, and each reads only earlier ones. */
function stitched(design: Circuit, results: readonly (readonly [Block, Circuit])[]): Circuit {
  const genes = design.genes.slice(0, design.inputs);
  const moved = [...genes.keys()];
  for (const [{ inputNodes, outputNodes }, circuit] of results) {
    const inputs = inputNodes.map((node) => moved[node]);
    append(genes, circuit, inputs).forEach((node, at) => (moved[outputNodes[at]] = node));
  }
  return withoutSpares({ inputs: design.inputs, genes, outputs: design.outputs.map((node) => moved[node]) });
}
