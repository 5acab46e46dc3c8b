// Runs the commands of the manual. One that needs the user's own files stands in a plain block, and is only parsed.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { usageError } from '../support/commands.ts';

const PAGES = [
  'README.md',
  ...fs.readdirSync(fromRoot('docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

/** A command after `$` is followed by what it prints, or by a part of that. */
function commandsOf(page) {
  const blocks = fs.readFileSync(fromRoot(page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms);
  return Array.from(blocks).flatMap(([, language, text]) => {
    const lines = text.replace(/\\\n */g, '').split('\n');
    return lines.flatMap((line, at) => {
      const [, prompt, typed, comment = ''] = /^(\$ )?(?:npx )?redoubt ([^#]*)(#.*)?$/.exec(line) ?? [];
      if (typed === undefined) return [];
      const [words, redirected] = typed.split(' > ');
      return {
        line,
        words: words.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", '')),
        redirected: redirected?.trim(),
        isRun: language === 'sh' || prompt !== undefined,
        status: Number(/exit status (\d)/.exec(comment)?.[1] ?? 0),
        printed: prompt ? lines.slice(at + 1).filter((shown) => shown.trim() !== '...') : [],
      };
    });
  });
}

const WITH_COMMANDS = PAGES.map((page) => [page, commandsOf(page)]).filter(([, commands]) => commands.length > 0);

test.for(WITH_COMMANDS)('the commands of %s work', async ([, commands]) => {
  const box = sandbox();
  fs.cpSync(fromRoot('examples'), box.at('examples'), { recursive: true });
  for (const { line, words, redirected, isRun, status, printed } of commands) {
    expect(await usageError(words), line).toBe('');
    if (!isRun) continue;
    const result = await box.redoubt(...words);
    expect(result.status, `${line}\n${result.stderr}`).toBe(status);
    expect(
      printed.filter((shown) => !result.stdout.includes(shown)),
      line,
    ).toEqual([]);
    if (redirected) box.write(redirected, result.stdout);
  }
});
