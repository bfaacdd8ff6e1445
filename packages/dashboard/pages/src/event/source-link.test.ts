import { expect, test } from 'vitest';
import { createSourceLinker } from './source-link.ts';

const REPOSITORY = 'https://code.test/blob/{commit}/{file}#L{line}';
const link = (frame, resource = {}, template = REPOSITORY) =>
  createSourceLinker(template, { resource: { service: 'shop', attributes: {}, ...resource } })({
    inApp: true,
    line: 7,
    ...frame,
  });

test.each([
  ['src/a b#c.ts', 'src/a%20b%23c.ts'],
  ['webpack://shop/./src/a.ts', 'src/a.ts'],
  ['../../src/a.ts', 'src/a.ts'],
  ['src\\a.ts', 'src/a.ts'],
])('%s is linked as %s', (file, path) => {
  expect(link({ file })).toBe(`https://code.test/blob/HEAD/${path}#L7`);
});

test('a commit comes from the sender, and an editor gets a whole path', () => {
  expect(link({ file: 'a.ts' }, { release: '8b878f4' })).toContain('/8b878f4/');
  expect(link({ file: 'a.ts' }, { release: '1.0', attributes: { 'vcs.ref.head.revision': 'abc' } })).toContain('/abc/');
  expect(link({ file: 'C:\\app\\a.ts' }, {}, 'vscode://file/{file}:{line}')).toBe('vscode://file/C:/app/a.ts:7');
});

test("a library's frame, a script's address and a path that climbs have no link", () => {
  const frames = [{ file: 'a.ts', inApp: false }, { file: 'https://shop.test/a.js' }, { file: 'a/../../../../other' }];
  expect(frames.map((frame) => link(frame))).toEqual([undefined, undefined, undefined]);
  expect(link({ file: 'a.ts' }, { attributes: { 'vcs.ref.head.revision': '../../x' } })).toBeUndefined();
});
