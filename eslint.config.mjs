import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const BELOW_DEVICE = ['base', 'vk', 'chain', 'validate', 'handles'];
/** Each may import those before it. */
const DEVICE_LAYERS = ['driver', 'memory', 'sync', 'queue', 'resource', 'import', 'device', 'allocator'];

/** What each layer of lib/ may import, besides itself. */
const LAYERS = {
  base: [],
  vk: ['base'],
  chain: ['base', 'vk'],
  validate: ['base', 'vk', 'chain'],
  handles: ['base', 'vk'],
  ...Object.fromEntries(
    DEVICE_LAYERS.map((layer, index) => [layer, [...BELOW_DEVICE, ...DEVICE_LAYERS.slice(0, index)]]),
  ),
  channel: ['base', 'vk', 'handles'],
  stream: ['base', 'vk', 'handles', 'sync', 'device', 'channel'],
  gstreamer: ['base', 'vk', 'handles', 'channel', 'stream', 'index.ts'],
  cli: ['base', 'vk', 'index.ts', 'validate/index.ts'],
};

const zones = Object.entries(LAYERS).map(([layer, below]) => ({
  target: `lib/${layer}`,
  from: 'lib',
  except: [layer, ...below],
  message: `lib/${layer} may import only: ${below.join(', ') || 'itself'}.`,
}));

const unusedVariables = ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true }];

export default defineConfig(
  globalIgnores(['build/', 'dist/']),
  {
    extends: [js.configs.recommended],
    languageOptions: { globals: { ...globals.node, gc: 'readonly' } },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.mjs', '.cjs'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      eqeqeq: ['error', 'smart'],
      'no-unused-vars': unusedVariables,
      'prefer-const': 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
    },
  },
  // JavaScript runs untranslated on Node 20, which has no `using`.
  { files: ['**/*.{js,mjs,cjs}'], languageOptions: { ecmaVersion: 2025 } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': unusedVariables },
  },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { 'max-lines': ['error', 400] },
  },
  {
    files: ['lib/**/*.ts'],
    // The command prints its errors; no program catches them.
    ignores: ['lib/cli/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'NewExpression[callee.name=/^(Type|Range|Syntax)?Error$/]',
          message: 'Every error has a code: use VkmemError, typeError() or rangeError().',
        },
      ],
    },
  },
  { files: ['lib/**/generated/**'], rules: { 'max-lines': 'off' } },
  // Placement keeps its records in typed arrays, whose elements the enums only name.
  { files: ['lib/allocator/placement/**'], rules: { '@typescript-eslint/no-unsafe-enum-comparison': 'off' } },
);
