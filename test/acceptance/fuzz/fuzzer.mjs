import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { bundleForNode } from '../../../scripts/build/bundles.mjs';
import { fromRoot } from '../../../scripts/build/paths.mjs';
import { mutated } from './mutate.mjs';
import { COMPANIONS, seedFile, TARGETS } from './targets.mjs';

/** A case that takes more CPU time has hung. */
const CPU_SECONDS = 60;
const HEAP_MEGABYTES = 500;

const MODULES = [
  'analysis/analyze',
  'engines/work',
  'formats/decode',
  'harden/fsm/audit',
  'netlist/limits',
  'netlist/problem',
  'netlist/source',
  'project/baseline',
  'project/files',
  'project/load',
  'project/shards',
  'report/analysis-json',
  'report/analysis-text',
  'verilog/languages',
];

/** A case depends only on its seed, target and number. Number 0 is undamaged. */
export function caseOf(seed, target, number) {
  let draws = 0;
  const upTo = (bound) =>
    createHash('sha1').update(`${seed} ${target} ${number} ${draws++}`).digest().readUInt32LE() % bound;
  const { name, text } = seedFile(target, upTo);
  return {
    target,
    name,
    bytes: number === 0 ? Buffer.from(text) : mutated(text, TARGETS[target].words.split(' '), upTo),
  };
}

/** Reads cases in a process of their own, which is replaced when one of them brings it down. */
export class Fuzzer {
  #folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-fuzz-'));
  #bundle = fromRoot('out', `${path.basename(this.#folder)}.mjs`);
  #reader;
  #errors = '';

  async start() {
    await bundleForNode(MODULES.map((name) => `export * from './server/src/${name}.ts';`).join('\n'), this.#bundle);
    for (const file of COMPANIONS) fs.copyFileSync(file, path.join(this.#folder, path.basename(file)));
    return this;
  }

  /** Gives the `outcome`, which is 'read' or 'refused', or else a `finding`; and the CPU time in `seconds`. */
  async run({ target, name, bytes }) {
    const file = path.join(this.#folder, name);
    const companion = fs.existsSync(file) && fs.readFileSync(file);
    fs.writeFileSync(file, bytes);
    const reader = (this.#reader ??= this.#newReader());
    const reply = await new Promise((resolve) => {
      reader.once('message', resolve).once('close', (status, signal) => {
        this.#reader = undefined;
        const hasHung = signal === 'SIGKILL';
        const finding = hasHung
          ? `it hangs: no answer in ${CPU_SECONDS} s of CPU time`
          : `it crashes with ${signal ?? status}\n${this.#errors}`;
        resolve({ finding, seconds: hasHung ? CPU_SECONDS : 0 });
      });
      reader.send({ target, file: name });
    });
    reader.removeAllListeners('message').removeAllListeners('close');
    if (companion) fs.writeFileSync(file, companion);
    else fs.rmSync(file);
    return reply;
  }

  stop() {
    this.#reader?.kill();
    for (const made of [this.#folder, this.#bundle]) fs.rmSync(made, { recursive: true, force: true, maxRetries: 5 });
  }

  #newReader() {
    const reader = fork(fromRoot('test/acceptance/fuzz/reader.mjs'), [this.#bundle, CPU_SECONDS], {
      cwd: this.#folder,
      execArgv: [`--max-old-space-size=${HEAP_MEGABYTES}`],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#errors = '';
    reader.stderr.on('data', (text) => (this.#errors += text));
    return reader;
  }
}
