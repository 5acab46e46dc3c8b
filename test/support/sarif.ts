import fs from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';
import { fromPackage } from '../../scripts/build/paths.mjs';

const schema = JSON.parse(
  fs.readFileSync(fromPackage('@microsoft/sarif-multitool-ts/assets/sarif-2.1.0.schema.json'), 'utf8'),
);
const validate = addFormats(new Ajv({ strict: false, allErrors: true, code: { optimize: false } })).compile(schema);

export const schemaErrors = (log) => (validate(log) ? [] : validate.errors);

/** The run of a log that fits the schema, and has what GitHub requires beyond it. */
export function validRun(text) {
  const log = JSON.parse(text);
  expect(schemaErrors(log)).toEqual([]);
  const [run] = log.runs;
  const { rules } = run.tool.driver;
  for (const rule of rules)
    for (const key of ['shortDescription', 'fullDescription', 'help']) expect(rule[key].text).toMatch(/^.{1,1024}$/);
  for (const { ruleId, ruleIndex, locations, partialFingerprints } of run.results) {
    expect(rules[ruleIndex].id).toBe(ruleId);
    expect(Object.keys(locations[0].physicalLocation.region)).toEqual([
      'startLine',
      'startColumn',
      'endLine',
      'endColumn',
    ]);
    expect(partialFingerprints.primaryLocationLineHash).toMatch(/^[\da-f]{16}:\d+$/);
  }
  return run;
}
