import { ESLint, Linter } from 'eslint';
import { expect, test } from 'vitest';

const RULE = 'no-restricted-syntax';
const eslint = new ESLint({ cwd: `${import.meta.dirname}/..` });

/** Lints with this one rule as the project sets it for `file`, which spares loading every type. */
async function faultsIn(file, code) {
  const { rules } = await eslint.calculateConfigForFile(file);
  return new Linter().verify(code, { rules: { [RULE]: rules[RULE] ?? 'off' } }).map((fault) => fault.ruleId);
}

test.each([
  `'select count(*) from posts'`,
  `'SELECT * FROM "inbox"'`,
  '`select 1 from alerts\n  join\n  rollups using (${key})`',
  `'select 1 from alerts a, commits c where true'`,
  `'insert into inbox values (1)'`,
  '`update posts set ${changes}`',
  `'delete from public.rescores'`,
  `'posts p where failed'`,
])('the linter refuses %s outside the store', async (code) => {
  expect(await faultsIn('services/api/src/routes/example.ts', code)).toEqual([RULE]);
  expect(await faultsIn('packages/insights/src/example.ts', code)).toEqual([RULE]);
  expect(await faultsIn('packages/store/src/example.ts', code)).toEqual([]);
});

test.each([`'select * from alert_posts'`, `'Turns rows into posts, and posts wait in the inbox'`])(
  'the linter lets %s pass',
  async (code) => expect(await faultsIn('services/api/src/routes/example.ts', code)).toEqual([]),
);
