import { byRegister, type Classification } from '../prove/classify/classify.ts';
import type { Detection } from '../prove/classify/detector.ts';
import type { Witness } from '../prove/classify/witness.ts';
import {
  assumptionsOf,
  type CheckedDesign,
  classificationWarnings,
  faultModelOf,
  placeOf,
  slicedPairs,
  totalsOf,
} from './classification.ts';
import { JSON_SCHEMA, locationOf } from './design.ts';
import { runJson } from './runs.ts';

/** `withTraces` adds the start and the inputs of each failing run. */
export function classificationJson(design: CheckedDesign, result: Classification, withTraces = false): object {
  const { netlist, checks } = design;
  const { names } = netlist;
  const { bits, doubles, workloadCycles } = result;
  const witnessJson = ({ run, concern, cycle }: Witness): object => ({
    breaks: concern.name,
    effect: concern.effect,
    isTiming: concern.type === 'differs' ? concern.isTiming : undefined,
    flips: run.flips.map((flip) => ({ cycle: flip.cycle, flipped: flip.nodes.map((node) => names[node]) })),
    failCycle: cycle,
    trace: withTraces ? runJson(netlist, run) : undefined,
  });
  const detectionJson = ({ escape, ...answers }: Detection): object => ({
    ...answers,
    escape: escape && witnessJson(escape()),
  });
  return {
    schema: JSON_SCHEMA,
    design: { top: netlist.name, flipFlops: bits.length },
    totals: totalsOf(bits),
    limit: result.limit,
    judgedBy: [...new Set(result.concerns.map(({ name }) => name))],
    flipFlops: bits.map(({ node, status, reason, effects, properties, witness, detection, exposedCycles }) => ({
      name: names[node],
      location: locationOf(design, node),
      status,
      reason,
      effects,
      properties: properties && Object.fromEntries(properties),
      witness: witness && witnessJson(witness()),
      detection: detection && detectionJson(detection),
      exposedCycles,
    })),
    registers: Array.from(byRegister(netlist, bits), ([name, own]) => ({ name, ...totalsOf(own) })),
    protect: bits.flatMap(({ node, status }) => (status === 'safe' ? [] : [names[node]])),
    assertions: result.assertions.map(({ check, verdict, isVacuous, bug }) => ({
      name: check.name,
      location: placeOf(design, check.span),
      verdict,
      isVacuous,
      bug: bug && witnessJson(bug),
    })),
    unread: checks.unread.map(({ name, why, span }) => ({ name, why, location: placeOf(design, span) })),
    unnoticed: result.unnoticed,
    falseAlarm: result.falseAlarm,
    pairs: doubles && {
      total: doubles.total,
      undecided: doubles.undecided,
      failing: doubles.failing.map(({ kind, first, second, witness }) => ({
        kind,
        first: names[first],
        second: names[second],
        witness: withTraces ? witnessJson(witness()) : undefined,
      })),
      cover: doubles.cover.map((node) => names[node]),
    },
    slice: workloadCycles === undefined ? undefined : { cycles: workloadCycles, ...slicedPairs(result) },
    assumptions: assumptionsOf(design, result),
    faultModel: faultModelOf(result),
    warnings: classificationWarnings(design, result).map(({ message }) => message),
  };
}
