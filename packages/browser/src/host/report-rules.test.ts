import { expect, test } from 'vitest';
import { createPageCleaner } from './report-rules.ts';

const { redact } = createPageCleaner();

test.each([
  ['Variable "$input" got invalid value § at "input.age"; Int cannot represent non-integer value: §', '"Ann Lee"'],
  ['Variable "$input" got invalid value §; Field "age" was not provided.', '{ name: "Ann Lee" }'],
  ['Key (name, city)=§ already exists.', '(Ann Lee, Oslo)'],
  ['Key (user_id)=§ is not present in table "users".', '(41)'],
  ['Failing row contains §', '(1, Ann Lee, null).'],
  ['invalid input syntax for type uuid: §', '"Ann Lee"'],
  ["Unexpected token 'A', § is not valid JSON", '"Ann Lee"'],
])('%j loses the data that it quotes', (template, data) => {
  expect(redact(template.replaceAll('§', data))).toBe(template.replaceAll('§', '[redacted]'));
});

test('a web page in the place of JSON explains the error, and stays', () => {
  const message = `Unexpected token '<', "<!DOCTYPE "... is not valid JSON`;
  expect(redact(message)).toBe(message);
});
