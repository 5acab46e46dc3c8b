import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** A text with no attribute and no comment for synthesis. */
export const withoutRules = (text) => text.replace(/\(\*(?!\))[^]*?\*\)|\/\* synthesis .*?\*\//g, '');

/** What Debian's Yosys leaves of a text: the flip-flops, and the instances that keep their boundary. */
export function leftBySynthesis(folder, text, top, script) {
  fs.writeFileSync(path.join(folder, 'tried.v'), text);
  const steps = ['read_verilog -sv tried.v', `hierarchy -top ${top}`, ...(script ? [`script ${script}`] : [])];
  const commands = [...steps, `synth -flatten -noabc -top ${top}`, 'write_json tried.json'].join('; ');
  execFileSync('yosys', ['-qq', '-p', commands], { cwd: folder });
  const { modules } = JSON.parse(fs.readFileSync(path.join(folder, 'tried.json'), 'utf8'));
  const under = (name) => Object.values(modules[name]?.cells ?? {}).flatMap(({ type }) => [type, ...under(type)]);
  const cells = under(top);
  return {
    flipFlops: cells.filter((type) => /^\$_.*DFF/.test(type)).length,
    instances: cells.filter((type) => type in modules).length,
  };
}

/** In this interpreter, a command that plain Tcl lacks, or that would reach outside, only prints its words. */
const STAND_IN = `
interp create -safe tool
proc heard args { puts [join $args \\t]; return {u[0]} }
interp alias tool unknown {} heard
tool eval { proc foreach_in_collection {name items body} { uplevel 1 [list foreach $name $items $body] } }
tool eval [read stdin]`;

/** Runs constraints in tclsh, and gives the words of each tool command that they call. */
export function tclCalls(folder, constraints) {
  fs.writeFileSync(path.join(folder, 'stand-in.tcl'), STAND_IN);
  const output = execFileSync('tclsh', ['stand-in.tcl'], { cwd: folder, input: constraints, encoding: 'utf8' });
  return output
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));
}
