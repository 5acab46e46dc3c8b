import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkTraces, NOTICES, packageNotice, packagesOf } from '../../scripts/build/notices.mjs';
import { fromDist } from '../../scripts/build/paths.mjs';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { mayBeSameFile, portablePath } from '../../server/src/project/portable.ts';
import { SourceSet } from '../../server/src/verilog/source-set.ts';
import { sandbox } from '../support/cli.ts';

const built = fs.readdirSync(fromDist(), { recursive: true });

test('the build has no native code', () => {
  expect(new Set(built.map((file) => path.extname(file)))).toEqual(
    new Set(['', '.mjs', '.cjs', '.wasm', '.tar', '.txt']),
  );
});

describe('the notices', () => {
  test('name each package whose code is in a bundle, and what is in the WebAssembly', () => {
    const notices = fs.readFileSync(fromDist(NOTICES), 'utf8');
    const code = built
      .filter((file) => /^[^\\/]*\.[cm]js$/.test(file))
      .map((file) => fs.readFileSync(fromDist(file), 'utf8'));
    const bundled = new Set(
      Array.from(code.join('\n').matchAll(/^\/\/ .*node_modules\/((?:@[^/]+\/)?[^/]+)/gm), ([, name]) => name),
    );
    expect(bundled.size).toBeGreaterThan(15);
    const wanted = [...bundled, 'Yosys', 'ABC', 'slang', 'CaDiCaL', 'tree-sitter-systemverilog', '@dagrejs/graphlib'];
    expect(wanted.filter((name) => !notices.includes(`\n${name} `))).toEqual([]);
  });

  test('find nested and scoped packages', () => {
    const inputs = [
      'server/src/a.ts',
      'node_modules/a/x.js',
      'node_modules/a/y.js',
      'node_modules/a/node_modules/@b/c/lib/z.js',
    ];
    expect(packagesOf(inputs)).toEqual(['node_modules/a', 'node_modules/a/node_modules/@b/c']);
  });

  test.each([
    [{}, 'has no licence'],
    [{ license: 'GPL-3.0-only' }, 'is not a known one'],
    [{ license: 'MIT' }, 'neither a licence file nor an author'],
  ])('stop the build on a package with %j', (fields, message) => {
    const box = sandbox({ 'package.json': JSON.stringify({ name: 'p', ...fields }) });
    expect(() => packageNotice(box.at('.'))).toThrow(message);
  });

  test('stop the build when Yosys gains or loses a library', () => {
    const parts = [{ name: 'Old', trace: 'libs/old' }];
    expect(() => checkTraces('y', Buffer.from('yosys-src/libs/old yosys-src/libs/new/a.h'), parts)).toThrow(
      'holds libs/new',
    );
    expect(() => checkTraces('y', Buffer.from(''), parts)).toThrow('no trace of Old');
  });
});

describe('on other systems', () => {
  test.each([
    ['c:\\repo\\rtl\\a.v', 'rtl/a.v'],
    ['C:/REPO/..a.v', '..a.v'],
    ['C:\\repository\\a.v', undefined],
    ['D:\\repo\\a.v', undefined],
    ['\\\\server\\repo\\a.v', undefined],
  ])('%s is %s in C:\\repo', (file, inside) => expect(portablePath('C:\\repo', file, path.win32)).toBe(inside));

  test('two results may not differ by letter case alone', () => {
    expect([mayBeSameFile('out/Hard.sv', './out/hard.SV'), mayBeSameFile('a.sv', 'b.sv')]).toEqual([true, false]);
  });

  test.each([
    ['ignores', (name) => name.toLowerCase(), ['Defs.vh']],
    ['heeds', (name) => name, ['Defs.vh', 'DEFS.VH']],
  ])('an include in two spellings, on a disk that %s letter case', (_, fold, included) => {
    const files = {
      'top.v': '`include "Defs.vh"\n`include "DEFS.VH"\n',
      ...Object.fromEntries(included.map((name) => [name, '// text\n'])),
    };
    const names = Object.keys(files);
    const access = { read: (file) => files[names.find((name) => fold(name) === fold(file))], list: () => names };
    const set = new SourceSet({ files: ['top.v'] }, access, DEFAULT_LIMITS);
    set.expand(set.require('top.v'));
    expect(set.sources.map((source) => source.path)).toEqual(names);
  });
});
