import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A layer may import only those before it. */
const LAYERS = [
  'netlist',
  'formats',
  'engines',
  'verilog',
  'analysis',
  'prove',
  'harden',
  'generate',
  'report',
  'project',
  'lsp',
  'cli',
];

function layerRule(layer, index) {
  const later = LAYERS.slice(index + 1);
  const patterns = [{ regex: '/client/', message: 'The server knows nothing of the client.' }];
  if (later.length > 0)
    patterns.push({
      regex: `^(\\.\\./)+(${later.join('|')})/`,
      message: `${layer}/ may import only the layers before it.`,
    });
  // The engines read their own WebAssembly; the user's files are for project/ alone.
  if (layer !== 'project' && layer !== 'engines') {
    patterns.push({
      regex: '^(node:)?(fs|worker_threads|child_process)',
      message: 'Files and threads belong to project/.',
    });
  }
  if (layer !== 'lsp') patterns.push({ regex: '^vscode', message: 'Only lsp/ knows the protocol.' });
  return { files: [`server/src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  globalIgnores(['dist', 'out', 'test/editor/hosts']),
  js.configs.recommended,
  ts.configs.strict,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'max-lines': ['error', 400] } },
  {
    files: ['server/src/**', 'client/src/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  LAYERS.map(layerRule),
  {
    files: ['client/src/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '/server/(?!src/lsp/protocol\\.ts$)', message: 'The client shares only the protocol module.' },
          ],
        },
      ],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  // AssemblyScript's casts are conversions, and its 64-bit literals are exact.
  { files: ['server/kernel/**'], rules: { 'no-loss-of-precision': 'off' } },
);
