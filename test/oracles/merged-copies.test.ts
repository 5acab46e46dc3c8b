import { expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { keepCopies, mergedCopiesIn } from '../../server/src/harden/keep-copies.ts';
import { locate } from '../../server/src/netlist/source.ts';
import { sandbox } from '../support/cli.ts';
import { COPY_SHAPES, designOfShapes, HOPELESS_SHAPES } from '../support/copies.ts';
import { synthesised } from '../support/oracles.ts';
import { readRtl } from '../support/rtl.ts';

const findings = (read) => mergedCopiesIn(read, ON_THIS_THREAD);

async function withKeepRules(read) {
  const places = (await findings(read)).map(({ span }) => span);
  return (await keepCopies(read, places, ON_THIS_THREAD)).files[0].after;
}

test('copies are marked where Yosys merges them, and it merges none after the quick fix', async () => {
  const shapes = Object.entries({ ...COPY_SHAPES, ...HOPELESS_SHAPES });
  const text = designOfShapes(shapes.map(([, shape]) => shape));
  const read = await readRtl(text, { top: 'shapes' });
  const box = sandbox({ 'bare.v': text, 'kept.v': await withKeepRules(read) });
  const shapesThatLose = async (file) => {
    const modules = await synthesised(box, file, 'shapes');
    const storedIn = (type) =>
      modules[type]?.reduce((total, cell) => total + storedIn(cell), 0) ?? Number(/DFF|LATCH/.test(type));
    const written = (at) => read.flipFlops.filter((name) => name.startsWith(`u${at}.`)).length;
    return shapes.flatMap(([name], at) => (storedIn(`shape${at}`) < written(at) ? [name] : []));
  };

  const marked = (await findings(read)).map(({ span, obstacle }) => {
    return { name: shapes[locate(read.sources[0], span.start).line - 1][0], obstacle };
  });
  const merged = await shapesThatLose('bare.v');
  expect([...new Set(marked.map(({ name }) => name))]).toEqual(merged);
  expect(shapes.length - merged.length).toBeGreaterThan(9);

  const hopeless = Object.keys(HOPELESS_SHAPES);
  expect(marked.filter(({ obstacle }) => obstacle)).toEqual(hopeless.map((name) => ({ name, obstacle: name })));
  expect(await shapesThatLose('kept.v')).toEqual(hopeless);
  const left = await findings(await readRtl(box.read('kept.v'), { top: 'shapes' }));
  expect(left.map(({ obstacle }) => obstacle)).toEqual(hopeless);
});
