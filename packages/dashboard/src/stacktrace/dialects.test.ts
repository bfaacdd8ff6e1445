import { readReport } from '@tracefault/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printedBy } from '../../../../e2e/install/grouping/other-languages.ts';
import { dialectOf, parseStacktrace } from './parse.ts';

const LANGUAGES = ['go', 'dotnet', 'ruby', 'php', 'rust', 'java', 'python'];

/** Each layer with how it hangs, and its innermost frame of the app. */
const outline = ({ layers }) =>
  layers.map(({ parent, relation, type, message, frames = [] }) => {
    const own = frames.find(({ inApp }) => inApp);
    const where = own && `@ ${own.function} ${own.file}:${own.line}`;
    return [relation && `${relation} of ${parent}`, `${type}: ${message.split('\n')[0].slice(0, 30)}`, where]
      .filter(Boolean)
      .join(' ');
  });

test.each([
  ['go', 'greeting'],
  ['go', 'alice'],
  ['go', 'with a stack'],
  ['dotnet', 'load abc'],
  ['dotnet', 'aggregate'],
  ['ruby', 'cause'],
  ['ruby', 'built in'],
  ['php', 'cause'],
  ['php', 'cart in a library'],
  ['rust', 'cart'],
  ['java', 'cart query'],
])('%s, as its runtime printed "%s"', (language, name) => {
  const { stacktrace, type, message } = printedBy(language).find((each) => each.name === name);
  const parsed = parseStacktrace(stacktrace, { type, message, language });
  expect(outline(parsed)).toMatchSnapshot();
});

test.each(LANGUAGES)('%s is recognised where the sender names no language', (language) => {
  const { stacktrace, type, message } = printedBy(language)[0];
  expect(parseStacktrace(stacktrace, { type, message }).dialect.language).toBe(language);
});

// Composed in the shapes that these runtimes, SDKs and libraries document.
test.each([
  [
    'php',
    'App.Failed: outer\n\tat Illuminate.Db.run(Db.php:3)\n\tat App.Cart.save(Cart.php:9)\nCaused by: PDOException: gone\n\tat PDO.query(Unknown Source)\n\t... 2 more',
    ['App.Failed: outer @ App.Cart.save Cart.php:9', 'cause of 0 PDOException: gone'],
  ],
  [
    'dotnet',
    'A.Outer: a ---> A.Inner (0x80004005): b\r\n   bei A.Db.Open() in C:\\a\\Db.cs:Zeile 4.\r\n   --- Ende der internen Ausnahmestapelüberwachung ---\r\n   bei A.Api.Get(Int32 id)',
    ['A.Outer: a @ A.Api.Get :undefined', 'cause of 0 A.Inner: b @ A.Db.Open C:\\a\\Db.cs:4'],
  ],
  [
    'ruby',
    "/usr/local/bundle/gems/pg-1.5/lib/pg.rb:7:in 'PG::Connection#exec': gone (PG::Error)\n\tfrom /app/cart.rb:3:in 'Cart#save'",
    ['PG::Error: gone @ Cart#save /app/cart.rb:3'],
  ],
  [
    'rust',
    'known\n\nCaused by:\n    0: cannot read\n    1: denied\n\nStack backtrace:\n   0: anyhow::error::new\n   1: shop::load::h0123456789abcdef\n             at ./src/load.rs:4:5',
    [
      'Known: known',
      'cause of 0 Error: cannot read',
      'cause of 1 Error: denied @ shop::load::h0123456789abcdef ./src/load.rs:4',
    ],
  ],
  [
    'go',
    'goroutine 7 [running]:\nnet/http.Get(...)\n\tnet/http/client.go:1\ngithub.com/gin-gonic/gin.(*Context).Next(0x1)\n\tgithub.com/gin-gonic/gin@v1.9.1/context.go:2 +0x1\nshop.example/api.(*Cart).Get(0x1, {0x2})\n\tshop.example/api/cart.go:3 +0x2\n\ngoroutine 8 [sleep]:\nmain.other()\n\t/app/main.go:4',
    ['Known: known @ shop.example/api.(*Cart).Get shop.example/api/cart.go:3'],
  ],
])('%s: %j', (language, text, layers) => {
  expect(outline(parseStacktrace(text, { type: 'Known', message: 'known', language }))).toEqual(layers);
});

test.each([
  ['dotnet', 'Shop.Cart.<Load>d__3.MoveNext', 'Shop.Cart.Load'],
  ['dotnet', 'Shop.Cart.<>c__DisplayClass4_0.<Load>b__1', 'Shop.Cart.<>c__DisplayClass7_0.<Load>b__1'],
  ['java', 'shop.Cart.lambda$load$0', 'shop.Cart.lambda$load$4'],
  ['ruby', 'block in Shop::Cart#load', 'block in load'],
  ['ruby', '_app_views_cart_html_erb__123456789_8080', '_app_views_cart_html_erb___987654321_9020'],
  ['php', 'Cart->{closure:Cart::load():12}', 'Cart.{closure}'],
  ['rust', 'shop::load::{{closure}}::h0123456789abcdef', 'shop::load::{closure#0}'],
])('in %s, %s is %s', (language, a, b) => {
  expect(dialectOf(language).functionOf(a)).toBe(dialectOf(language).functionOf(b));
});

test.each([...LANGUAGES, undefined])('long runs of repeated syntax do not hang, as %s', (language) => {
  const pieces = [
    ' ',
    '\n',
    '(',
    ':',
    ': ',
    'a',
    '.go',
    '\t',
    ' in ',
    '1',
    ' ---> ',
    '\n ---> ',
    '\nNext a in ',
    '\n#0 ',
    ' (A',
    '<---',
    '\n 0: ',
  ];
  for (const start of [
    '',
    '\t',
    '\tat ',
    '   at a() ',
    '#0 ',
    'Caused by:\n',
    "a.rb:1:in `b': ",
    '0: a\n          at ',
  ]) {
    for (const piece of pieces) {
      const text = start + piece.repeat(2 ** 17 / piece.length);
      expect(parseStacktrace(text, { type: 'wrapError', message: text, language }).layers.length).toBeLessThanOrEqual(
        100,
      );
    }
  }
});

test.each(LANGUAGES)('fuzz: shuffled and damaged stacks always give a valid report, as %s', (language) => {
  const real = fc.constantFrom(
    ...new Set(printedBy(language).flatMap(({ stacktrace = '' }) => stacktrace.split('\n'))),
  );
  const damaged = fc
    .tuple(real, fc.nat(80), fc.string({ unit: 'binary' }))
    .map(([line, at, junk]) => line.slice(0, at) + junk);
  const texts = fc
    .array(fc.oneof(real, real, damaged), { maxLength: 30, size: 'max' })
    .map((lines) => lines.join('\n'));
  const property = fc.property(texts, fc.constantFrom('E', 'wrapError', 'joinError'), (text, type) => {
    const { layers } = readReport({ v: 1, layers: parseStacktrace(text, { type, message: text, language }).layers });
    expect(layers.filter((layer) => layer.type === '')).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
