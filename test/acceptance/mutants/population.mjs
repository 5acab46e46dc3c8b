// The hardened designs, and the mutants that a seed makes of them.
import fs from 'node:fs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { hardened } from '../tables.mjs';
import { cached, digest } from './cache.mjs';
import { flipFlopsOf, readBench, swept, writeBench } from './circuit.mjs';
import { mutated } from './mutations.mjs';
import { TECHNIQUES } from './protect.mjs';
import { readRtl } from './read-rtl.mjs';
import { mutatedRtl, RTL_DESIGNS } from './rtl-designs.mjs';

const CIRCUITS = ['b05', 'b07', 'b10'];
/** Schemes of `redoubt harden`, and whether each claims every transient. */
const SCHEMES = { tmr: false, duplicate: true, 'register-tmr': false, 'register-parity': false };
const MUTANTS_OF_A_CIRCUIT = 16;
const MUTANTS_OF_RTL = 20;

/** Gives random(n), an integer below n. */
function seeded(...seed) {
  let draws = 0;
  return (limit) => parseInt(digest([seed, draws++]).slice(0, 12), 16) % limit;
}

function* mutantsOfGates(originalText, protection, random) {
  const { circuit: unswept, transients, outputVoters = [], latency = 0 } = protection;
  const base = swept(unswept);
  const original = readBench(originalText);
  const alarm = base.outputs.includes('alarm') ? 'alarm' : undefined;
  for (;;) {
    const { circuit: edited, edits } = mutated(base, random);
    const circuit = swept(edited);
    // Once an output voter is edited, it is a matter of opinion which gates belong to it.
    const votersAreWhole = outputVoters.every((net) => circuit.gates.get(net) === base.gates.get(net));
    const faults = transients && votersAreWhole && random(3) > 0 ? 'both' : 'seu';
    const sites =
      faults === 'seu' ? flipFlopsOf(circuit) : [...circuit.gates.keys()].filter((net) => !outputVoters.includes(net));
    const text = writeBench(circuit);
    yield { extension: 'bench', text, originalText, edits, circuit, original, faults, sites, alarm, latency };
  }
}

function* mutantsOfRtl(top, design, random) {
  const { reset, alarm, original: originalText } = design;
  const original = readRtl(originalText, top, reset);
  for (;;) {
    const { text, edits } = mutatedRtl(design, random);
    const circuit = readRtl(text, top, reset);
    // The gates of RTL depend on who elaborates it, so only the flip-flops are struck.
    const struck = { faults: 'seu', sites: flipFlopsOf(circuit), alarm, latency: 0 };
    yield { extension: 'v', text, originalText, edits, circuit, original, top, reset, ...struck };
  }
}

function* families() {
  for (const name of CIRCUITS) {
    const file = benchmark(`itc99/${name}.bench`);
    const text = fs.readFileSync(file, 'utf8');
    const family = (technique, protect) => ({
      design: name,
      technique,
      size: MUTANTS_OF_A_CIRCUIT,
      draw: (random) => mutantsOfGates(text, protect(), random),
    });
    for (const [technique, protect] of Object.entries(TECHNIQUES))
      yield family(technique, () => protect(readBench(text)));
    for (const [scheme, transients] of Object.entries(SCHEMES))
      yield family(`harden-${scheme}`, () => ({
        circuit: readBench(cached([scheme, text], () => hardened(scheme, file).text)),
        transients,
      }));
  }
  for (const [top, design] of Object.entries(RTL_DESIGNS))
    yield { design: 'rtl', technique: top, size: MUTANTS_OF_RTL, draw: (random) => mutantsOfRtl(top, design, random) };
}

/** Mutants that all differ, with names such as b10/block/7. `isWanted` chooses among the names. */
export function* population(seed, isWanted) {
  for (const { design, technique, size, draw } of families()) {
    const names = Array.from({ length: size }, (_, index) => `${design}/${technique}/${index}`);
    if (!names.some(isWanted)) continue;
    const seen = new Set();
    for (const mutant of draw(seeded(seed, design, technique))) {
      if (seen.has(mutant.text)) continue;
      const name = names[seen.size];
      seen.add(mutant.text);
      if (isWanted(name)) yield { name, design, technique, ...mutant };
      if (seen.size === size) break;
    }
  }
}
