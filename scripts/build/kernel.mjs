// Compiles the AssemblyScript simulation kernel to dist/kernel.wasm.
import fs from 'node:fs';
import asc from 'assemblyscript/asc';
import { fromDist, fromRoot } from './paths.mjs';

const BLOCK_BYTES = 256;
const BLOCK_LOOP = /^( *)for \(let at = 0; at < BLOCK_BYTES; at \+= (\d+)\) \{\n(.*?)\n\1\}$/gms;

/** Writes out every loop over a block, so that `at` becomes the immediate offset of its loads and stores. */
function unroll(source) {
  return source.replace(BLOCK_LOOP, (_loop, _indent, step, body) =>
    Array.from({ length: BLOCK_BYTES / step }, (_, word) => `{${body.replace(/\bat\b/g, word * step)}\n}`).join('\n'),
  );
}

export async function buildKernel() {
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--importMemory', '--noAssert', '--use', 'abort='];
  const { error, stderr } = await asc.main(['kernel.ts', '-o', 'kernel.wasm', ...options], {
    readFile(name) {
      const file = fromRoot('server/kernel', name);
      return fs.existsSync(file) ? unroll(fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n')) : null;
    },
    writeFile: (name, contents) => fs.writeFileSync(fromDist(name), contents),
  });
  if (error) throw new Error(`${error.message}\n${stderr.toString()}`);
}
