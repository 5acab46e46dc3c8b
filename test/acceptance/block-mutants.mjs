// Changes one token of a generated block at a time. A mutant that is still proved must pass the block's testbench, and
// may differ from the original only where the header claims nothing: each that ABC cannot show equivalent is listed.
// node test/acceptance/block-mutants.mjs [MUTANTS [KIND...]], after `npm run build`
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { fromDist, root } from '../../scripts/build/paths.mjs';

const SOURCES = `
export { onBench, verdictOn } from './server/src/generate/generate.ts';
export { GENERATORS } from './server/src/generate/registry.ts';
export { Budget } from './server/src/engines/model/budget.ts';
export { ON_THIS_THREAD } from './server/src/engines/work.ts';
export { optionWords, settleOptions } from './server/src/harden/options.ts';`;
const TOKEN = /\/\/.*|\(\* .*? \*\)|\/\*.*?\*\/|\d+'[bdh]\w+|\w+|&&|\|\||[=!<>]=|<<|>>>?|\S/g;
/** Declarations and port names would only give text that cannot be read, and loop headers text that never ends. */
const LEFT_ALONE = /^\s*(input|output|module|for)\b|^\s*(wire|reg)\b[^=]*$|\.$/;
const SWAPS = {
  ...{ '&': '|', '|': '&', '^': '|', '&&': '||', '||': '&&', '~': '', '!': '', '+': '-', '-': '+' },
  ...{ '==': '!=', '!=': '==', '>=': '>', '>': '>=', '<': '>', '<<': '>>', '>>': '<<', '>>>': '>>' },
  ...{ posedge: 'negedge', and: 'or', or: 'and', xor: 'xnor', xnor: 'xor', nand: 'nor', nor: 'nand', not: 'buf' },
};

const [count = 50, ...kinds] = process.argv.slice(2);
// It lies in `dist` to find the WebAssembly.
const outfile = fromDist('block-mutants.mjs');
const stdin = { contents: SOURCES, resolveDir: root };
await build({ stdin, outfile, bundle: true, platform: 'node', format: 'esm', packages: 'external' });
const { Budget, GENERATORS, ON_THIS_THREAD, onBench, optionWords, settleOptions, verdictOn } = await import(
  pathToFileURL(outfile)
);
fs.rmSync(outfile);

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-block-mutants-'));
const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const write = (file, text) => fs.writeFileSync(path.join(cwd, file), text);
let seed = 1;
const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;

/** Each is the module with one token changed, and a line that shows how. */
function mutantsOf(module) {
  const names = Array.from(module.matchAll(/\b(?:wire|reg) (?:signed )?(?:\[.*?\] )?(\w+)/g), ([, name]) => name);
  const replacements = (token) => {
    if (Object.hasOwn(SWAPS, token)) return [SWAPS[token]];
    if (/^\d/.test(token)) return [token.replace(/\d$/, (digit) => digit ^ 1)];
    return names.includes(token) ? [`~${token}`, names[below(names.length)]] : [];
  };
  return [...module.matchAll(TOKEN)].flatMap(({ 0: token, index }) => {
    const [before, after] = [module.slice(0, index), module.slice(index + token.length)];
    const start = before.slice(before.lastIndexOf('\n') + 1);
    return (LEFT_ALONE.test(start) ? [] : replacements(token))
      .filter((to) => to !== token)
      .map((to) => ({ text: before + to + after, line: `${start.trimStart()}«${token} → ${to}»${/.*/.exec(after)}` }));
  });
}

/** Clocks become plain inputs, so that another edge is a difference. */
function isEquivalent(texts, top) {
  const flat = `hierarchy -top ${top}; setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; proc; flatten`;
  const gates = 'memory; clk2fflogic; techmap; opt_clean; setundef -undriven -zero; aigmap';
  texts.forEach((text, at) => {
    write(`${at}.v`, text);
    run('yosys', '-q', '-p', `read_verilog ${at}.v; ${flat}; ${gates}; write_aiger -zinit ${at}.aig`);
  });
  return /are equivalent|UNSATISFIABLE/.test(run('berkeley-abc', '-c', 'miter -n 0.aig 1.aig; dprove'));
}

function passes(text, testbench) {
  write('bench.v', `${text}\n${testbench}\n`);
  run('iverilog', '-g2001', '-o', 'bench.run', 'bench.v');
  return /^PASS/m.test(run('vvp', '-n', 'bench.run'));
}

async function judge(block, at, { text: module, line }) {
  const [original, text] = [block.modules, block.modules.with(at, module)].map((modules) => modules.join('\n\n'));
  const verdict = await onBench(text, new Budget(), (bench) => verdictOn(block, bench)).catch(() => undefined);
  if (verdict?.status !== 'proved') return verdict?.status ?? 'unreadable';
  const [, top] = /^module (\w+)/m.exec(module);
  const outcome = !passes(text, block.testbench())
    ? 'wrong'
    : isEquivalent([original, text], top)
      ? 'equivalent'
      : 'different';
  if (outcome !== 'equivalent') console.log(`  ${outcome}, in ${top}: ${line}`);
  return outcome;
}

try {
  for (const generator of GENERATORS.filter(({ name }) => kinds.length === 0 || kinds.includes(name))) {
    for (const values of generator.examples) {
      const context = { stem: 'block', seed: 1, work: ON_THIS_THREAD, budget: new Budget() };
      const block = await generator.build(settleOptions(generator, values), context);
      // The header assumes that the RAM is right, and its clock.
      const left = block.modules.flatMap((module, at) =>
        (/^module block_ram\b/m.test(module) ? [] : mutantsOf(module))
          .filter(({ line }) => !line.startsWith('.clk(«'))
          .map((mutant) => [at, mutant]),
      );
      const tally = {};
      for (let made = 0; made < count && left.length > 0; made++) {
        const outcome = await judge(block, ...left.splice(below(left.length), 1)[0]);
        tally[outcome] = (tally[outcome] ?? 0) + 1;
      }
      console.log(generator.name, ...optionWords(values), JSON.stringify(tally));
      if (tally.wrong) process.exitCode = 1;
    }
  }
} finally {
  fs.rmSync(cwd, { recursive: true });
}
