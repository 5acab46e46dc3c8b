import path from 'node:path';
import * as z from 'zod/mini';
import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Location } from '../netlist/source.ts';
import type { Placed } from '../report/findings/placed.ts';
import type { FileAccess } from '../verilog/design-spec.ts';
import { replaceFile } from './files.ts';
import { parseJson } from './json-file.ts';
import type { Repository } from './repository.ts';

// The findings that a team has accepted, so that only new ones fail.

const VERSION = 1;

const text = (key: string): z.ZodMiniString => z.string({ error: `expected a string for "${key}"` });

/** Only the fingerprint is compared. The rest is for those who review the file. */
const ENTRY = z.strictObject(
  {
    code: text('code'),
    file: text('file'),
    subject: text('subject'),
    fingerprint: text('fingerprint').check(
      z.regex(/^[\da-f]{16}:\d+$/, { error: 'this is not a fingerprint that Redoubt wrote' }),
    ),
    reason: z.optional(text('reason')),
  },
  { error: 'expected a finding' },
);

const BASELINE = z.strictObject(
  {
    version: z.literal(VERSION, { error: `expected "version": ${VERSION}` }),
    top: text('top'),
    findings: z.array(ENTRY, { error: 'expected a list of "findings"' }),
  },
  { error: 'expected an object' },
);

export interface Baseline {
  readonly top: string;
  readonly topAt: Location;
  /** By fingerprint. */
  readonly entries: ReadonlyMap<string, z.infer<typeof ENTRY>>;
}

/** Nothing if there is no such file. */
export function readBaseline(file: string, access: FileAccess): Baseline | undefined {
  const text = access.read(file);
  if (text === undefined) return undefined;
  try {
    const { value, locationOf } = parseJson(
      { path: file, text },
      { name: 'the baseline', version: VERSION, schema: BASELINE },
    );
    const entries = new Map(value.findings.map((entry) => [entry.fingerprint, entry]));
    return { top: value.top, topAt: locationOf(['top']), entries };
  } catch (error) {
    if (error instanceof Refusal) throw new Refusal(`cannot use this baseline: ${error.message}`, error.location);
    throw error;
  }
}

/** Two designs with one baseline would each drop the other's findings. */
export function checkBaselineTop(baseline: Baseline, top: string): void {
  if (baseline.top !== top)
    throw new Refusal(
      `this baseline is for ${quoted(baseline.top)}, not ${quoted(top)}; give each design its own, or change the name here`,
      baseline.topAt,
    );
}

export function againstBaseline(findings: readonly Placed[], { entries }: Pick<Baseline, 'entries'>): Placed[] {
  return findings.map((finding) => {
    const entry = entries.get(finding.fingerprint);
    return { ...finding, baseline: { isNew: !entry, reason: entry?.reason } };
  });
}

/** One line for each finding, in an order that moving the text leaves alone. The reasons of accepted ones stay. */
export function writeBaseline(file: string, top: string, findings: readonly Placed[], repository: Repository): void {
  const lines = findings.map(({ code, start, subject, fingerprint, baseline }) => {
    const source = repository.pathOf(start.file) ?? path.basename(start.file);
    return `\n    ${JSON.stringify({ code, file: source, subject, fingerprint, reason: baseline?.reason })}`;
  });
  const head = `{\n  "version": ${VERSION},\n  "top": ${JSON.stringify(top)},\n`;
  replaceFile(file, `${head}  "findings": [${lines.sort().join(',')}\n  ]\n}\n`);
}
