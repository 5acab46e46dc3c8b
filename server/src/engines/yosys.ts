import { pathToFileURL } from 'node:url';
import type { runYosys as RunYosys, Tree } from '@yowasp/yosys';
import { assetPath } from './assets.ts';

const LOG_TAIL = 600;

export type Files = Readonly<Record<string, string | Uint8Array>>;

/** Runs a Yosys script in memory. It blocks this thread. The script must hold no text from a user's design. */
export async function runYosys(script: string, files: Files): Promise<Tree> {
  const runtime = (await import(pathToFileURL(assetPath('yosys/runtime.mjs')).href)) as { runYosys: typeof RunYosys };
  const decoder = new TextDecoder();
  let log = '';
  const keepTail = (bytes: Uint8Array | null): void => {
    if (bytes) log = (log + decoder.decode(bytes)).slice(-LOG_TAIL);
  };
  try {
    const options = { stdout: keepTail, stderr: keepTail, fetchProgress: (): void => undefined, decodeASCII: false };
    return (await runtime.runYosys(['-q', '-p', script], { ...files }, options)) as Tree;
  } catch (cause) {
    throw new Error(`Yosys failed: ${log.trim() || String(cause)}`, { cause });
  }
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
    const file = tree[name];
    if (!(file instanceof Uint8Array)) throw new Error(`ABC did not write ${name}`);
    return new TextDecoder().decode(file);
  };
}
