import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';

const { icon, capabilities, contributes } = JSON.parse(fs.readFileSync(fromRoot('package.json'), 'utf8'));
const { steps } = contributes.walkthroughs[0];

test('the files that the walkthrough names are there', () => {
  const examples = steps.flatMap(({ description }) =>
    Array.from(
      description.matchAll(/openExample\?([^)]*)/g),
      ([, query]) => `examples/${JSON.parse(decodeURIComponent(query))}`,
    ),
  );
  expect(examples).toHaveLength(4);
  const files = [icon, ...steps.map(({ media }) => media.markdown), ...examples];
  expect(files.filter((file) => !fs.existsSync(fromRoot(file)))).toEqual([]);
});

test('the lines that it points at hold what it says', () => {
  const line = (file, number) => fs.readFileSync(fromRoot('examples', file), 'utf8').split('\n')[number - 1];
  expect(line('latch_valve.v', 14)).toContain('reg [2:0] state');
  expect(line('gain_setting.v', 13)).toMatch(/gain_b\[1\] & gain_a\[1\];$/);
});

test('an untrusted workspace can change no limit', () => {
  const limits = Object.keys(contributes.configuration.properties).filter((name) => /limit|\.max/i.test(name));
  expect(capabilities.untrustedWorkspaces.restrictedConfigurations).toEqual(expect.arrayContaining(limits));
});
