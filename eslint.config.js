import { readFileSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import ts from 'typescript-eslint';

const services = ['producer', 'consumer', 'worker', 'api', 'local-hub'];
const { devDependencies } = JSON.parse(readFileSync(`${import.meta.dirname}/package.json`, 'utf8'));

const storeTable = String.raw`(public\.)?"?(posts|inbox|rollups|commits|rescores)\b`;
const sqlOnStoreTable = [
  String.raw`\b(from|join|insert\s+into|update|truncate)\s+${storeTable}`,
  String.raw`\bfrom\s+\w+(\s+\w+)?,\s*${storeTable}`,
  String.raw`^\s*${storeTable}(\s+\w)?\s+where\b`,
].join('|');

export default defineConfig(
  globalIgnores(['**/dist/', '**/fixtures/', '.undertone/']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: ['**/test/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // Only the command line and the test support, which start them, may know the services.
    files: ['{services,packages,infra}/*/src/**'],
    ignores: ['packages/{cli,testing}/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^@undertone/(${services.join('|')})($|/)|\\.\\./(services/|infra/)?(${services.join('|')})/(src|dist)/`,
              message: 'Services share only the hub, the queue, the database and packages/.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['{services,packages,infra}/*/src/**'],
    ignores: ['packages/testing/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^(${Object.keys(devDependencies).join('|')})($|/)`,
              allowTypeImports: true,
              message: 'Installs and the image lack devDependencies; move it to dependencies.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['{services,packages,infra}/*/src/**'],
    ignores: ['packages/{store,testing}/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `Literal[value=/${sqlOnStoreTable}/i], TemplateElement[value.cooked=/${sqlOnStoreTable}/i]`,
          message: 'Only packages/store has SQL on this table. Add a function there.',
        },
      ],
    },
  },
  {
    files: ['packages/dashboard/web/**'],
    rules: {
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(zod|@undertone/[^/]+)$',
              allowTypeImports: true,
              message: 'Import only types, so that zod and server code stay out of the page.',
            },
          ],
        },
      ],
    },
  },
);
