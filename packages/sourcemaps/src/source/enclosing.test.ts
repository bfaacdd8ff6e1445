import { expect, test } from 'vitest';
import { enclosingFunction } from './enclosing.ts';
import { SourceText } from './text.ts';

function nameAtHere(code) {
  const source = new SourceText(code);
  const { line, column } = source.position(code.indexOf('HERE'));
  return enclosingFunction(source, line, column)
    ?.map((part) => part.text)
    .join('');
}

test.each([
  ['function a() {} HERE()', ''],
  ['function a() { function b() {} HERE() }', 'a'],
  ['function a() { list.map(() => HERE()) }', ''],
  ['const a = wrap(async () => { HERE() })', ''],
  ['const a = function b() { HERE() }', 'b'],
  ['const a = (<T,>(x: T): { y: T } => HERE()) satisfies F', 'a'],
  ['function a(x = HERE()) {}', 'a'],
  ['function a() { const r = /}/, s = `}${"}"}`; /* } */ HERE() }', 'a'],
  ['function a() { return <any>HERE() }', 'a'],
  ["const A = () => <p>it's {HERE()}</p>", 'A'],
  ['exports.a = function () { HERE() }', 'a'],
  ['export default function () { HERE() }', 'default'],
  ["x = { 'GET /': () => HERE() }", 'GET /'],
  ['x = { [key]() { HERE() } }', ''],
  ['function f() { class A { x = HERE() } }', 'new A'],
  ['function f() { class A { static { HERE() } } }', ''],
  ['function f() { class A { @Get(HERE()) m() {} } }', 'f'],
  ['@Injectable() export class A { constructor(@Inject(B) private b: B) { HERE() } }', 'new A'],
  ['const A = class { async *m() { HERE() } }', 'A.m'],
  ['if (done) return; with (x) { var a = function () { HERE(010) } }', 'a'],
  ['function a() {\r\n"\u2028";\r\nHERE() }', 'a'],
  ['<template>{{ HERE', undefined],
  ['<script setup>\nfunction a() { HERE() }\n</script>\n<template><p /></template>', 'a'],
  ['<template><p /></template><script>export default { methods: { a() { HERE() } } }</script>', 'a'],
  ['<script module>let b</script><script lang="ts">const a = (x: T) => HERE()</script>', 'a'],
  ['<script setup lang="tsx" generic="T extends Map<K, V>">function a() { return <p>{HERE()}</p> }</script>', 'a'],
  ['<!-- no <script> here --><script>$: b = 1; function a() { HERE() }</script>', 'a'],
  ['{#if b}<p />{/if}<script>function a() { HERE() }</script>', 'a'],
  ['<script>function a() {}</script><button onclick={() => HERE()} />', ''],
  ['const page = "<script>b()</script>"; function a() { HERE() }', 'a'],
])('%j is in %j', (code, name) => {
  expect(nameAtHere(code)).toBe(name);
});

test('finds a function in a file too long to parse whole', () => {
  const filler = 'export function other() {\n  return 1;\n}\n'.repeat(20_000);
  expect(nameAtHere(`${filler}export class A {\n  m() {\n    HERE();\n  }\n}\n${filler}`)).toBe('A.m');
});

test('is not misled by a declaration that is not indented', () => {
  expect(nameAtHere(`${'// filler\n'.repeat(2000)}function a() {\nconst x = 1;\nHERE();\n}`)).toBe('a');
});
