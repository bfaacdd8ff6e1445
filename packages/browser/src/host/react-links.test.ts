import { expect, test } from 'vitest';
import { createPageCleaner } from './report-rules.ts';

const linkWith = (args: string[]) => `https://react.dev/errors/31?${args.map((arg) => `args[]=${arg}`).join('&')}`;
const cleaned = (args: string[]) =>
  createPageCleaner().redact(`visit ${linkWith(args.map(encodeURIComponent))} for more`);

test.each([
  [['object with keys {netAmount, currencyCode}'], ['object%20with%20keys%20%7BnetAmount%2C%20currencyCode%7D']],
  [['object with keys {id, ann@example.com, Ann Lee}'], ['object%20with%20keys%20%7Bid%7D']],
  [
    ['undefined', ''],
    ['undefined', ''],
  ],
  [
    ['text', 'Dear Ann'],
    ['text', '[redacted]'],
  ],
])("React's link with %j keeps what explains it, and no user's data", (given, kept) => {
  expect(cleaned(given)).toBe(`visit ${linkWith(kept)} for more`);
});
