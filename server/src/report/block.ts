import type { Generated } from '../generate/generate.ts';
import type { BlockFigure } from '../generate/generator.ts';
import { VERSION } from '../netlist/version.ts';
import { JSON_SCHEMA } from './design.ts';
import { verdictJson, verdictLines } from './hardening.ts';
import { grouped, percent } from './wording.ts';

export function blockText({ about, figures, verdict, limits }: Generated): string[] {
  return [
    ...about,
    '',
    ...Object.values(figures).map(figureLine),
    '',
    ...verdictLines(verdict),
    'Not guaranteed:',
    ...limits.map((limit) => `  - ${limit}`),
  ];
}

export function figureLine({ label, value, isShare }: BlockFigure): string {
  return `${label}: ${isShare ? percent(value) : Number.isInteger(value) ? grouped(value) : Number(value.toPrecision(3))}`;
}

export function blockJson(block: Generated, written: readonly string[]): object {
  const { kind, values, seed, verdict, limits, figures, details } = block;
  return {
    ...{ schema: JSON_SCHEMA, kind, version: VERSION, options: values, seed, output: written.at(0), written },
    ...verdictJson(verdict),
    limits,
    ...Object.fromEntries(Object.entries(figures).map(([key, { value }]) => [key, value])),
    ...details,
  };
}
