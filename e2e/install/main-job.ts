import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT, run, tailing } from '../support/processes.ts';

const { version: present } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** Declares the tests that every way of installing has to pass, for the app in `cwd`. */
export function testMainJob(cwd: string, { version = present, manager = 'npm' } = {}): void {
  const cli = join(cwd, 'node_modules/.bin/tracefault');
  const copySource = (name: string) => cpSync(join(ROOT, 'e2e/install/app/app.ts'), join(cwd, 'src', name));

  test('the command prints its version', async () => {
    expect(await run(cli, ['--version'], { cwd })).toBe(`${version}\n`);
  });

  if (manager === 'npm') {
    test('there is one copy of the OpenTelemetry API', async () => {
      const copies = JSON.parse(await run('npm', ['query', '[name="@opentelemetry/api"]'], { cwd }));
      expect(copies.map((copy: { location: string }) => copy.location)).toEqual(['node_modules/@opentelemetry/api']);
    });
  }

  // The dashboard's MCP server may have a copy of its own, which no app loads.
  test('tracefault and the SDK load the same OpenTelemetry API', () => {
    const own = createRequire(createRequire(join(cwd, 'package.json')).resolve('@tracefault/node'));
    const others = ['@tracefault/otel', '@opentelemetry/sdk-node', '@opentelemetry/sdk-trace'];
    const apis = others.map((name) => createRequire(own.resolve(name)).resolve('@opentelemetry/api'));
    expect(apis).toEqual(others.map(() => own.resolve('@opentelemetry/api')));
  });

  test('an app compiles against the types, as an ES module and as CommonJS', async () => {
    const files = ['app.mts', 'app.cts'];
    files.forEach(copySource);
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
    const flags = ['--noEmit', '--strict', '--module', 'nodenext', ...types];
    const tsc = join(ROOT, 'node_modules/.bin/tsc');
    expect(await run(tsc, [...flags, ...files.map((file) => `src/${file}`)], { cwd })).toBe('');
  });

  test.each([
    { loader: 'import', format: 'esm', outfile: 'dist/app.mjs' },
    { loader: 'require', format: 'cjs', outfile: 'dist/app.cjs' },
  ] as const)('through $loader, a minified, wrapped error reaches tail whole', async ({ format, outfile }) => {
    copySource('app.ts');
    const minified = { bundle: true, minify: true, sourcemap: true, platform: 'node', packages: 'external' } as const;
    await build({ ...minified, absWorkingDir: cwd, entryPoints: ['src/app.ts'], format, outfile });
    expect(readFileSync(join(cwd, outfile), 'utf8')).not.toContain('loadSettings');

    let said = '';
    const printed = await tailing(cli, ['--json'], async (url) => {
      const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, VAULT: 'plum-orchard-7' };
      said = await run(process.execPath, [outfile], { cwd, env });
    });

    const { traceId, oneCore } = JSON.parse(said);
    expect(oneCore).toBe(true);
    expect(traceId).toMatch(/^(?!0+$)[0-9a-f]{32}$/);
    expect(printed).not.toContain('plum-orchard-7');

    const errors = printed
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    const layers = [{ message: 'load settings', context: { tenant: 'acme' } }, { code: 'ENOENT' }];
    expect(errors).toMatchObject([{ service: 'scratch', traceId, report: { layers } }]);
    expect(errors[0].report.layers[0].frames[0]).toMatchObject({
      function: 'loadSettings',
      file: 'src/app.ts',
      line: 9,
      source: { line: expect.stringContaining("throw wrap(error, 'load settings'") },
    });
  });
}
