import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { scratchApp } from '../../node/test/app.ts';

const LIBRARY = `import * as core from '@tracefault/core';
export class UserNotFound extends core.NotFound.extend('user.not_found', { message: (c: { id: string }) => c.id }) {
  retry() {}
}
export class Child extends UserNotFound.extend('child').typed<{ age: number }>() {}
export const Plain = core.define('plain', { stack: false });
export const CONSTANT = Object.freeze(new Plain());
export const inDb = core.wrapper('db');
export const parse = core.Result.safe(JSON.parse, SyntaxError);
export const load = () => core.attempt(async () => 1, UserNotFound, Plain, 'ENOENT');
export const tried = <T>(fn: () => T) => core.attempt(fn, Plain);
export const mapped = <R extends core.Result<number>>(result: R) => core.Result.map(result, String);
export const all = <T>(task: Promise<T>) => core.parallel([task]);
export const steps = () => core.Result.gen(function* () { return yield* core.Result.check(parse(''), 'parse'); });
export const tree = () => [core.collect('x').toError(), core.aggregate([CONSTANT]), core.lazy(() => 1), core.secret(1)] as const;
`;

const MISTAKES = [
  ['new UserNotFound({});', /Property 'id' is missing/],
  ['new Plain({ cause: new Error() });', /the cause goes in the second argument/],
  ["core.must(parse(''), 'x');", /use orThrow\(result\)/],
  [
    'core.matchError(either, { plain: () => 1 });',
    /Property ''user.not_found'' is missing|Property '"user.not_found"' is missing/,
  ],
  ['core.matchError(either, { plane: () => 1, _: () => 2 });', /no error here has this code|'plane' does not exist/],
  ['core.matchError(either as unknown, { plain: () => 1 });', /Property '_' is missing/],
] as const;

let program: ts.Program;
let dir: string;
beforeAll(() => {
  const head = `import * as core from '@tracefault/core'; import { Plain, UserNotFound, parse } from './library.js'; declare const either: UserNotFound | InstanceType<typeof Plain>;`;
  ({ dir } = scratchApp(
    { 'library.ts': LIBRARY, 'mistakes.ts': [head, ...MISTAKES.map(([code]) => code)].join('\n') },
    (fn) => void (cleanUp = fn),
  ));
  // No types of Node or the DOM, and the package's own declarations are checked too.
  const options = {
    strict: true,
    declaration: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2022.d.ts'],
    types: [],
  };
  program = ts.createProgram([join(dir, 'library.ts'), join(dir, 'mistakes.ts')], options);
});
let cleanUp;
afterAll(() => cleanUp());

const problems = (file?: string) =>
  ts
    .getPreEmitDiagnostics(program)
    .filter((problem) => problem.file?.fileName.endsWith('mistakes.ts') === (file === 'mistakes.ts'));
const text = (problem: ts.Diagnostic) => ts.flattenDiagnosticMessageText(problem.messageText, '\n');

test('a module that exports definitions builds with declaration: true, naming only the public entry', () => {
  expect(problems().map(text)).toEqual([]);
  let emitted = '';
  program.emit(
    program.getSourceFile(join(dir, 'library.ts')),
    (_, declarations) => (emitted = declarations),
    undefined,
    true,
  );
  expect(emitted).toContain('export declare class UserNotFound');
  expect(emitted).not.toMatch(/dist\//);
});

test.each(MISTAKES.map(([code, advice], index) => ({ code, advice, line: index + 1 })))(
  '$code says what to do',
  ({ advice, line }) => {
    const found = problems('mistakes.ts').filter(
      (problem) => problem.file!.getLineAndCharacterOfPosition(problem.start!).line === line,
    );
    expect(found.map(text).join('\n')).toMatch(advice);
  },
);

test('the published types hold no any', () => {
  const dist = join(ROOT, 'packages/core/dist');
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.d.ts'));
  const holdsAny = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.AnyKeyword || !!ts.forEachChild(node, holdsAny);
  expect(files).toContain('index.d.ts');
  expect(
    files.filter((name) =>
      holdsAny(ts.createSourceFile(name, readFileSync(join(dist, name), 'utf8'), ts.ScriptTarget.Latest)),
    ),
  ).toEqual([]);
});
