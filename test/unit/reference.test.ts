import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { referenceText } from '../support/reference.ts';

test('the reference is as `npm run docs` writes it', async () => {
  const filepath = fromRoot('docs/reference.md');
  await expect(await format(referenceText(), { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(
    filepath,
  );
});
