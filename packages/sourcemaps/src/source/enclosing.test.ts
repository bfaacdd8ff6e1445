import { expect, test } from 'vitest';
import { findEnclosing } from './enclosing.ts';
import { SourceText } from './text.ts';

function atHere(code) {
  const source = new SourceText(code);
  const { line, column } = source.position(code.indexOf('HERE'));
  return findEnclosing(source, line, column);
}

const nameAtHere = (code) => atHere(code)?.name;

test.each([
  ['function a() {} HERE()', ''],
  ['function a() { function b() {} HERE() }', 'a'],
  ['function a() { list.map(() => HERE()) }', ''],
  ['const a = wrap(async () => { HERE() })', ''],
  ['const a = function b() { HERE() }', 'b'],
  ['const a = (<T,>(x: T): { y: T } => HERE()) satisfies F', 'a'],
  ['const a: () => b.C = () => { HERE() }', 'a'],
  ['const a = function () { HERE() }()', ''],
  ['class Größe { m() { HERE() } }', 'Größe.m'],
  ['const B = class implements I { m() { HERE() } }', 'B.m'],
  ['function make() { return {\n catch(e) { HERE() } } }', 'catch'],
  ['const Price = ({ n }) => <b>&euro;{HERE(n)}</b>;', 'Price'],
  ['function a() { return scale(total! / 2).map((x) => x / HERE()) }', ''],
  ['class A { a(): void {} b() { HERE() } }', 'A.b'],
  ['const a = <Handler>(async () => { HERE() })', 'a'],
  ['const a = function () { HERE() } || b', ''],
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

test('another language has no answer, so that its frames keep their names', () => {
  expect(findEnclosing(new SourceText("load = (id) ->\n  throw new Error('x')\n"), 2, 9)).toBeUndefined();
});

test('finds a function in a file too long to parse whole', () => {
  const filler = 'export function other() {\n  return 1;\n}\n'.repeat(20_000);
  expect(nameAtHere(`${filler}export class A {\n  m() {\n    HERE();\n  }\n}\n${filler}`)).toBe('A.m');
});

test('is not misled by a declaration that is not indented', () => {
  expect(nameAtHere(`${'// filler\n'.repeat(2000)}function a() {\nconst x = 1;\nHERE();\n}`)).toBe('a');
});

test.each([
  ["app.get('/cart/:id', auth, async (req, res) => {\n  if (req.ok) {\n    HERE();\n  }\n});", '', 'get /cart/:id'],
  ['queue.on("job", function (job) { items.map((item) => HERE(item)) })', '', 'on job'],
  ["signal?.addEventListener('abort', () => HERE())", '', 'addEventListener abort'],
  ["log('a sentence', () => { HERE() })", ''],
  ["app.use('/api', HERE())", ''],
  ['(async () => { await HERE() })()', ''],
  ['export default async function* a(\n  x,\n): T {\n\tHERE();\n}', 'a'],
  ['export const a = async ({ x }: P): Promise<void> => {\n  send({ y: `${x}}`, z: /[}]/, w: HERE() });\n};', 'a'],
  ['class A extends B {\n  @Get()\n  private async m(): Promise<T[]> {\n    try { HERE() } catch {}\n  }\n}', 'A.m'],
  ['class A { constructor(x) { HERE() } }', 'new A'],
  ['module.exports = { a: 1, async b() { HERE() } }', 'b'],
  ['A.prototype.m = function () { for (const x of HERE()) {} }', 'm'],
])('%j is in %j, within %j', (code, name, within = undefined) => {
  expect(atHere(code)).toEqual({ name, within });
});
