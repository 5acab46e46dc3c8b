// Keeps an alarm quiet in a four-state simulator while the design is still X. Synthesis skips all of it.
import { wrapped } from './emit-logic.ts';
import type { TopNames } from './emit-names.ts';
import { plainName } from './identifiers.ts';

const inSimulation = (indent: string, lines: readonly string[]): string[] => [
  `${indent}// synthesis translate_off`,
  ...lines,
  `${indent}// synthesis translate_on`,
];

/** With no fault the alarm is proved quiet whatever an X stands for, so a simulator may as well show that. */
export function quietAlarm(port: string, rails: readonly string[]): string[] {
  const raw = rails.length > 1 ? `{${rails.join(', ')}}` : rails[0];
  return [
    '  // In a simulator, a register that is still X raises no alarm.',
    `  assign ${port} =`,
    ...inSimulation('    ', [rails.length > 1 ? `    ^${raw} === 1'bx ? 2'b01 :` : `    ${raw} === 1'bx ? 1'b0 :`]),
    `    ${raw};`,
  ];
}

/** For each net, a copy for the added logic, which is X while one of the nets that steer it is. Nets share a test where they can. */
export function doubtedNets(
  { nets, names, pool }: TopNames,
  steering: ReadonlyMap<number, readonly number[]>,
): { lines: string[]; seen: Map<number, string> } {
  const tests = new Map<string, string>();
  const seen = new Map<number, string>();
  const [flags, copies]: string[][] = [[], []];
  for (const [node, sources] of steering) {
    if (sources.length === 0) continue;
    const key = sources.join();
    if (!tests.has(key)) {
      tests.set(key, pool.claim('unknown'));
      flags.push(
        wrapped(
          `  wire ${tests.get(key)} = ^{`,
          sources.map((source) => nets[source]),
          "} === 1'bx;",
        ),
      );
    }
    seen.set(node, pool.claim(`${plainName(names[node])}_seen`));
    copies.push(
      `  wire ${seen.get(node)} = /* synthesis translate_off */ ${tests.get(key)} ? 1'bx : /* synthesis translate_on */ ${nets[node]};`,
    );
  }
  const note =
    "  // In a simulator, an 'if' or a 'case' on X gives values that no hardware has. The checks see X instead.";
  return { lines: copies.length > 0 ? [note, ...inSimulation('  ', flags), ...copies] : [], seen };
}
