// Makes the packaged Yosys run on Node 20, mends two slow parts of its runtime, and lets a run be interrupted.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fromDist, fromPackage } from './paths.mjs';

const CORE = 'yosys.core.wasm';

// Node 20 cannot compile the `exnref` exception instructions. Without them a C++ `throw` traps.
const STRIP_EXCEPTIONS = [
  '--strip-debug',
  '--strip-eh',
  '--remove-unused-names',
  '--dce',
  '--vacuum',
  '--reorder-locals',
  '--remove-unused-module-elements',
];

const STOCK_WRITE = /(var WriteStream = class .*?\n {2}write\(contents\) \{\n).*?(\n {2}\}\n)/s;

// The stock stream copies the whole file on every write. Spare room is reused only in buffers made here, and only
// while the file still ends where we left it.
const DOUBLING_WRITE = `    const start = Number(this.offset), file = this.file;
    const length = Math.max(file.data.length, start + contents.length);
    if (file.data !== file.filled || length > file.room.length) {
      file.room = new Uint8Array(2 * length);
      file.room.set(file.data);
    }
    file.room.set(contents, start);
    file.data = file.filled = file.room.subarray(0, length);
    this.offset += BigInt(contents.length);`;

// ABC reads the clock all the time, and the stock runtime makes a task of each reading.
const STOCK_CLOCK =
  /(_trampoline0\.fnName = "wasi:clocks\/monotonic-clock@[\d.]+#now";.*?\n {4}let trampoline0 = ).*?\n {4}\);\n/s;
const DIRECT_CLOCK = '() => BigInt(Math.floor(performance.now() * 1e6));\n';

const STOCK_RUN = 'wasmCommand.run.run();';
const WRAPPED_RUN = '(options.around ?? ((run) => run()))(() => wasmCommand.run.run());';

export function buildYosys() {
  const stock = fromPackage('@yowasp/yosys/gen');
  fs.mkdirSync(fromDist('yosys'), { recursive: true });
  for (const name of fs.readdirSync(stock).filter((file) => file !== 'bundle.js')) {
    const from = name === CORE ? strippedCore(path.join(stock, CORE)) : path.join(stock, name);
    fs.copyFileSync(from, fromDist('yosys', name));
  }
  const runtime = fs.readFileSync(path.join(stock, 'bundle.js'), 'utf8');
  if (!STOCK_WRITE.test(runtime)) throw new Error('the Yosys runtime has changed: WriteStream.write was not found');
  if (!STOCK_CLOCK.test(runtime)) throw new Error('the Yosys runtime has changed: its clock was not found');
  if (!runtime.includes(STOCK_RUN)) throw new Error('the Yosys runtime has changed: its entry was not found');
  const mended = runtime.replace(STOCK_WRITE, `$1${DOUBLING_WRITE}$2`).replace(STOCK_CLOCK, `$1${DIRECT_CLOCK}`);
  fs.writeFileSync(fromDist('yosys', 'runtime.mjs'), mended.replace(STOCK_RUN, WRAPPED_RUN));
}

function strippedCore(stockCore) {
  const versionOf = (name) => JSON.parse(fs.readFileSync(fromPackage(name, 'package.json'), 'utf8')).version;
  const cached = fromPackage('.cache/redoubt', `yosys-${versionOf('@yowasp/yosys')}-${versionOf('binaryen')}.wasm`);
  if (!fs.existsSync(cached)) {
    console.log('Preparing Yosys for Node 20 (once, about 40 s)');
    fs.mkdirSync(path.dirname(cached), { recursive: true });
    const partial = `${cached}.partial`;
    const optimiser = fromPackage('binaryen/bin/wasm-opt');
    execFileSync(process.execPath, [optimiser, stockCore, ...STRIP_EXCEPTIONS, '-o', partial], { stdio: 'inherit' });
    fs.renameSync(partial, cached);
  }
  return cached;
}
