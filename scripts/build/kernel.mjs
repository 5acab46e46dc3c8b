// Compiles the AssemblyScript kernels to dist/NAME.wasm.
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

export async function buildKernel(name) {
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--importMemory', '--noAssert', '--use', 'abort='];
  const { error, stderr } = await asc.main([`${name}.ts`, '-o', `${name}.wasm`, ...options], {
    readFile(source) {
      const file = fromRoot('server/kernel', source);
      return fs.existsSync(file) ? unroll(fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n')) : null;
    },
    writeFile: (output, contents) => fs.writeFileSync(fromDist(output), contents),
  });
  if (error) throw new Error(`${error.message}\n${stderr.toString()}`);
}
