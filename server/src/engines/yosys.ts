import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { runInNewContext } from 'node:vm';
import type { runYosys as RunYosys, Tree } from '@yowasp/yosys';
import { assetPath } from './assets.ts';

const LOG_CHARACTERS = 100_000;
const REPORTED_CHARACTERS = 600;
const TIMED_OUT = 'ERR_SCRIPT_EXECUTION_TIMEOUT';
const CLOCK_MARGIN = 1.25;
const MOST_SLOWDOWN = 10;

export type Files = Readonly<Record<string, string | Uint8Array>>;

export interface YosysRun {
  readonly tree: Tree;
  /** The end of its warnings and errors. */
  readonly log: string;
  readonly hasFailed: boolean;
}

export class OutOfTime extends Error {}

/**
 * Runs a Yosys script in memory. It blocks this thread. The script must hold no text from a user's design.
 * Only a clock can interrupt it, so on a busy machine it starts again until it has had its `cpuSeconds`.
 */
export async function tryYosys(script: string, files: Files, cpuSeconds?: number): Promise<YosysRun> {
  if (cpuSeconds === undefined) return runOnce(script, files);
  for (let seconds = CLOCK_MARGIN * cpuSeconds; ;) {
    let before = process.cpuUsage();
    const around = (run: () => void): void => {
      before = process.cpuUsage();
      runInNewContext('run()', { run }, { timeout: Math.ceil(1000 * seconds) });
    };
    const result = await runOnce(script, files, around);
    if (result.log !== TIMED_OUT) return result;
    const { user, system } = process.cpuUsage(before);
    const used = (user + system) / 1e6;
    if (used >= cpuSeconds) throw new OutOfTime();
    seconds *= Math.min((CLOCK_MARGIN * cpuSeconds) / used, MOST_SLOWDOWN);
  }
}

/** The build gives the runtime the option `around`. */
async function runOnce(script: string, files: Files, around?: (run: () => void) => void): Promise<YosysRun> {
  const runtime = (await import(pathToFileURL(assetPath('yosys/runtime.mjs')).href)) as { runYosys: typeof RunYosys };
  const decoder = new TextDecoder();
  let log = '';
  const keep = (bytes: Uint8Array | null): void => {
    if (bytes) log += decoder.decode(bytes);
    if (log.length > 2 * LOG_CHARACTERS) log = log.slice(-LOG_CHARACTERS);
  };
  const options = { stdout: keep, stderr: keep, fetchProgress: (): void => undefined, decodeASCII: false, around };
  try {
    const tree = (await runtime.runYosys(['-q', '-p', script], { ...files }, options)) as Tree;
    return { tree, log: stripVTControlCharacters(log), hasFailed: false };
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === TIMED_OUT) return { tree: {}, log: TIMED_OUT, hasFailed: true };
    // An exit leaves its files; a C++ exception is a trap, and leaves none.
    const tree = (cause as { files?: Tree }).files ?? {};
    return { tree, log: `${stripVTControlCharacters(log)}\n${String(cause)}`, hasFailed: true };
  }
}

export async function runYosys(script: string, files: Files): Promise<Tree> {
  const { tree, log, hasFailed } = await tryYosys(script, files);
  if (hasFailed) throw new Error(`Yosys failed: ${log.slice(-REPORTED_CHARACTERS).trim()}`);
  return tree;
}

export function fileText(tree: Tree, name: string): string | undefined {
  const file = tree[name];
  return file instanceof Uint8Array ? new TextDecoder().decode(file) : undefined;
}

const ONE_GATE = 'module m(input a, b, output y); assign y = a & b; endmodule';

/** Runs ABC commands on `files`. ABC is reachable only through Yosys's `abc` pass, which wants a design of its own back. */
export async function runAbc(commands: readonly string[], files: Files): Promise<(name: string) => string> {
  const script = [
    'write_blif held.blif',
    'write_library held.genlib',
    ...commands,
    'read_library held.genlib',
    'read_blif held.blif',
    'strash',
    'map',
  ];
  const tree = await runYosys(`read_verilog m.v; techmap; abc -script +${script.join(';').replaceAll(' ', ',')}`, {
    ...files,
    'm.v': ONE_GATE,
  });
  return (name) => {
    const text = fileText(tree, name);
    if (text === undefined) throw new Error(`ABC did not write ${name}`);
    return text;
  };
}
