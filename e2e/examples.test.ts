import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from './support/processes.ts';

const runExample = (file: string) => run(process.execPath, ['--import', 'tsx', `examples/${file}`]);

test('every example program has a test here', () => {
  const programs = readdirSync(join(ROOT, 'examples')).filter((file) => file.endsWith('.ts'));
  expect(programs.sort()).toEqual(['bank-transfer.ts', 'file-copy.ts', 'form-validation.ts']);
});

test('the bank transfer answers each failure with its status, and with only what is public', async () => {
  const printed = await runExample('bank-transfer.ts');
  const lines = printed.trim().split('\n');
  const answers = lines.map((line) => [Number(line.slice(0, 3)), JSON.parse(line.slice(4))]);
  expect(answers).toMatchObject([
    [200, { balance: 70 }],
    [400, { code: 'transfer.bad_amount', detail: 'The amount must be positive' }],
    [404, { code: 'account.not_found', detail: 'No such account', context: { id: 'zed' } }],
    [422, { code: 'transfer.short_of_funds', ancestors: ['transfer.refused'], topUp: '/top-up?amount=30' }],
    [409, { code: 'transfer.refused', detail: 'The transfer was refused' }],
  ]);
  expect(answers[3]?.[1].context).toEqual({ missing: 30 });
  expect(printed).not.toMatch(/frozen|investigation|find payee/);
});

test('the file copy undoes only its own work, and a failing close hides nothing', async () => {
  const cases = (await runExample('file-copy.ts')).trim().split('\n\n');
  expect(cases.pop()).toBe('b.txt holds "hello"');
  expect(cases).toEqual([
    expect.stringMatching(/^# all goes well\ncopied\n/),
    expect.stringMatching(/\ncreate target\n└─ Error \[EEXIST\]/),
    expect.stringMatching(/\ncopy bytes\n.*from: "folder"\n.*to: "c.txt"\n└─ Error \[EISDIR\]/),
    expect.stringMatching(/\nclose target\n└─ Error \[EDQUOT\]/),
    expect.stringMatching(/copy bytes\n[^]*EISDIR[^]*\(suppressed\) close target\n.*EDQUOT/),
  ]);
  for (const each of cases) expect(each).toMatch(/\nfiles: a.txt b.txt folder$/);
});

test('the form validation prints a tree for the developer and a problem for the client', async () => {
  const [tree, problem = ''] = (await runExample('form-validation.ts')).split('\n\n');
  expect(tree).toMatch(/sign-up form\n├─ .*email\n│ {2}└─ .*must contain an @\n├─ .*website\n.*ERR_INVALID_URL/);
  expect(tree).toMatch(/\n└─ .*addresses\n +└─ .*1\n +├─ .*city\n.*is required\n +└─ .*postcode\n.*"ABC" is not a/);
  expect(JSON.parse(problem)).toEqual({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    detail: 'Invalid request',
    kind: 'invalid',
    errors: [
      { pointer: '#/email', detail: 'must contain an @' },
      { pointer: '#/website', detail: 'Invalid value' },
      { pointer: '#/addresses/1/city', detail: 'is required' },
      { pointer: '#/addresses/1/postcode', detail: 'must be five digits' },
    ],
  });
});
