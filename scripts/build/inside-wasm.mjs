// What is compiled into the WebAssembly files. Their packages do not list it, so it goes by the traces in the files.

const part = (name, licence, holders, trace) => ({ name, licence, holders, trace });

const MINISAT = 'Niklas Een and Niklas Sorensson';
const LLVM = part('libc++, libc++abi and compiler-rt', 'Apache-2.0 WITH LLVM-exception', 'the LLVM project');
const MUSL = part('musl', 'MIT', 'Rich Felker and contributors');
const EMSCRIPTEN = part('Emscripten', 'MIT', 'the Emscripten authors');

/** `libs/NAME` is where Yosys keeps the work of others. */
const IN_YOSYS = [
  part('Yosys', 'ISC', 'Claire Xenia Wolf and contributors', 'Claire Xenia Wolf'),
  part('ezSAT', 'ISC', 'Claire Xenia Wolf', 'libs/ezsat'),
  part('SubCircuit', 'ISC', 'Claire Xenia Wolf', 'libs/subcircuit'),
  part('MiniSat', 'MIT', MINISAT, 'libs/minisat'),
  part('json11', 'MIT', 'Dropbox, Inc.', 'json11'),
  part('cxxopts', 'MIT', 'Jarryd Beck', 'cxxopts'),
  // Offered under GPL 3 or BSD-3-Clause, as the user chooses. Its early versions were under the GPL alone.
  part('SymFPU', 'BSD-3-Clause', 'Martin Brain', 'libs/symfpu'),
  part("Yosys's slang front end", 'ISC', 'Martin Povišer', 'frontends/slang'),
  part('slang', 'MIT', 'Michael Popoloski', 'libs/slang'),
  part('{fmt}', 'MIT', 'Victor Zverovich and contributors', 'libs/fmt'),
  part('toml++', 'MIT', 'Mark Gillard', 'libs/tomlplusplus'),
  part('BS::thread_pool', 'MIT', 'Barak Shoshany'),
  part('Boost.Regex', 'BSL-1.0', 'John Maddock', 'libs/boost_regex'),
  part('Boost.Unordered', 'BSL-1.0', 'the Boost authors', 'boost_unordered'),
  part('expected-lite', 'BSL-1.0', 'Martin Moene', 'external/expected.hpp'),
  part('ABC', 'MIT-Modern-Variant', 'The Regents of the University of California', 'abc/src/base'),
  part('CUDD', 'BSD-3-Clause', 'Regents of the University of Colorado', 'bdd/cudd'),
  // This id is a stand-in: no SPDX text has saucy's terms, and ABC lacks the licence file that abcSaucy.c refers to.
  // saucy's licence of 2004 allows any purpose, that of 2008 only non-commercial ones, and ABC's copy is of 2012.
  part(
    'saucy (terms unconfirmed: some versions allow only non-commercial use)',
    'BSD-3-Clause',
    'The Regents of the University of Michigan',
    'saucy',
  ),
  part('Glucose', 'MIT', `Gilles Audemard, Laurent Simon, ${MINISAT}`, 'sat/glucose'),
  part('xSAT', 'MIT', `Bruno Schmitt, Gilles Audemard, Laurent Simon, ${MINISAT}`, 'sat/xsat'),
  part('Satoko', 'BSD-2-Clause', 'Bruno Schmitt', 'sat/satoko'),
  part('CaDiCaL', 'MIT', 'Armin Biere and contributors', 'sat/cadical'),
  part('Kissat', 'MIT', 'Armin Biere', 'sat/kissat'),
  part('Btor2Tools', 'MIT', 'Armin Biere, Mathias Preiner and Aina Niemetz', 'misc/btor'),
  part('kitty', 'MIT', 'Mathias Soeken and EPFL', 'kitty_'),
  part('bzip2', 'bzip2-1.0.6', 'Julian Seward', 'BZ2_'),
  part('zlib', 'Zlib', 'Jean-loup Gailly and Mark Adler', 'inflate'),
  part('wasi-libc', 'MIT', 'the wasi-libc authors'),
  part('cloudlibc, in wasi-libc', 'BSD-2-Clause', 'Nuxi'),
  MUSL,
  LLVM,
];

/** By the file in dist: the package that it comes from, and the work of others in it. */
export const INSIDE = {
  'yosys/yosys.core.wasm': { from: '@yowasp/yosys', parts: IN_YOSYS },
  'yosys/runtime.mjs': {
    from: '@yowasp/yosys',
    parts: [
      part('The YoWASP runtime', 'ISC', 'Catherine <whitequark@whitequark.org>', '@yowasp/runtime'),
      part('nanotar', 'MIT', 'Pooya Parsa', 'nanotar'),
      part('Bindings made by jco, with the WASI adapter', 'Apache-2.0 WITH LLVM-exception', 'the Bytecode Alliance'),
    ],
  },
  ...Object.fromEntries([2, 3, 4].map((at) => [`yosys/yosys.core${at}.wasm`, { from: '@yowasp/yosys', parts: [] }])),
  'cadical.wasm': {
    from: 'cadical-wasm',
    parts: [part('CaDiCaL', 'MIT', 'Armin Biere and contributors', 'CaDiCaL'), EMSCRIPTEN, MUSL, LLVM],
  },
  'tree-sitter.wasm': { from: 'web-tree-sitter', parts: [EMSCRIPTEN, MUSL] },
  'systemverilog.wasm': { from: 'tree-sitter-systemverilog', parts: [] },
  // Our kernels may hold pieces of the compiler's standard library.
  ...Object.fromEntries(
    ['kernel', 'signatures', 'lanes'].map((name) => [`${name}.wasm`, { from: 'assemblyscript', parts: [] }]),
  ),
};

/** The SPDX list has no exceptions, and this one only gives more freedom. */
export const EXCEPTION = / WITH LLVM-exception$/;
