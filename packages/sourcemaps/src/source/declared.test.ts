import { expect, test } from 'vitest';
import { declaredAround } from './declared.ts';
import { SourceText } from './text.ts';

test.each([
  ['function a() {\n\n  HERE();\n}', 'a'],
  ['export default async function* a(\n  x,\n): T {\n\tHERE();\n}', 'a'],
  ['export const a = async (x) => {\n  HERE();\n};', 'a'],
  ['function a() {\n}\nclass B {\n  a() { HERE(); }\n}', undefined],
  ['const a = wrap(() => {\n  HERE();\n});', undefined],
  ['const a = (() => {\n  HERE();\n})();', undefined],
  ['function a(){(()=>HERE())()}', undefined],
  ['  function a() {\n    HERE();\n  }', undefined],
])('%j is declared as %j', (code, name) => {
  const source = new SourceText(code);
  expect(declaredAround(source, source.position(code.indexOf('HERE')).line)).toBe(name);
});
