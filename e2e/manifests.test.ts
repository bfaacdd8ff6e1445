import { readFileSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { PACKAGES } from './support/packages.ts';
import { ROOT } from './support/processes.ts';

const read = (...path: string[]) => readFileSync(join(ROOT, ...path), 'utf8');
const root = JSON.parse(read('package.json'));

// An install from a git URL reads only the root manifest.
test.each(PACKAGES)('the root manifest repeats what $name needs', (manifest) => {
  expect(root.dependencies[manifest.name]).toBe(`file:${manifest.folder}`);
  expect(manifest.version).toBe(root.version);

  for (const [name, range] of Object.entries(manifest.dependencies ?? {})) {
    expect(range, name).toBe(name.startsWith('@tracefault/') ? root.version : root.dependencies[name]);
  }
  for (const name of Object.keys(manifest.peerDependencies ?? {})) {
    if (!manifest.peerDependenciesMeta?.[name]?.optional) expect(Object.keys(root.dependencies)).toContain(name);
  }
  for (const [command, file] of Object.entries<string>(manifest.bin ?? {})) {
    expect(root.bin[command]).toBe(posix.join(manifest.folder, file));
  }
  for (const entry of manifest.files.filter((each) => !each.startsWith('!'))) {
    const patterns = [`packages/*/${entry}/**`, `${manifest.folder}/${entry}`];
    expect(
      patterns.some((pattern) => root.files.includes(pattern)),
      `"files" needs ${patterns.join(' or ')}`,
    ).toBe(true);
  }
});

test('the root manifest has no runtime dependency that no package needs', () => {
  const needed = PACKAGES.flatMap((each) => [
    each.name,
    ...Object.keys({ ...each.dependencies, ...each.peerDependencies }),
  ]);
  expect(Object.keys(root.dependencies).filter((name) => !needed.includes(name))).toEqual([]);
});

test.each(PACKAGES)('$name has a README and the licence', ({ folder, name }) => {
  expect(read(folder, 'README.md')).toContain(`# ${name}\n`);
  expect(read(folder, 'LICENSE')).toBe(read('LICENSE'));
});

test('no package refuses to be installed beside any version of a framework or a bundler', () => {
  const ranges = PACKAGES.flatMap((each) =>
    Object.keys(each.peerDependenciesMeta ?? {}).map((name) => each.peerDependencies[name]),
  );
  expect(new Set(ranges)).toEqual(new Set(['*']));
});

test('the lockfile names no registry', () => {
  expect(read('package-lock.json')).not.toMatch(/"resolved": "https?:/);
});

const builtFiles = (folder: string, pattern: RegExp) =>
  readdirSync(join(ROOT, folder, 'dist'), { recursive: true, encoding: 'utf8' })
    .filter((file) => pattern.test(file) && !/^pages|\.iife\./.test(file))
    .map((file) => ({ file, text: read(folder, 'dist', file) }));

test.each(PACKAGES)(
  '$name declares every package that it loads',
  ({ folder, name, dependencies, peerDependencies }) => {
    const declared = [name, ...Object.keys({ ...dependencies, ...peerDependencies })];
    const loaded = builtFiles(folder, /\.c?js$/).flatMap(({ text }) =>
      ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName),
    );
    expect(loaded).not.toEqual([]);
    const packages = loaded
      .filter((name) => !/^([.#]|node:)/.test(name))
      .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]);
    expect([...new Set(packages)].filter((name) => !declared.includes(name))).toEqual([]);
  },
);

/** The parts of OpenTelemetry's SDK that Node's package has copies of. */
const COPIED = /^node_modules\/(@opentelemetry\/(?:core|resources|sdk-logs|sdk-trace))\//;

test.each(PACKAGES)(
  '$name has source maps, which hold its own source and only the copies that it credits',
  ({ folder }) => {
    const isCredited = (path: string) =>
      folder === 'packages/node' &&
      COPIED.test(path) &&
      read(folder, 'dist/THIRD-PARTY-LICENSES.txt').includes(`\n${COPIED.exec(path)[1]} `);
    const withCode = builtFiles(folder, /^(?!lazy).*\.c?js$/).filter(({ text }) => text.includes('//#region src/'));
    expect(withCode).not.toEqual([]);
    for (const { file, text } of withCode) {
      expect(text).toContain(`//# sourceMappingURL=${posix.basename(file)}.map`);
      const { sources, sourcesContent } = JSON.parse(read(folder, 'dist', `${file}.map`));
      const paths = sources.map((source) => posix.join(folder, 'dist', posix.dirname(file), source));
      expect(paths.filter((path) => !path.startsWith(`${folder}/`) && !isCredited(path))).toEqual([]);
      const written = paths.flatMap((path, index) =>
        path.endsWith('.ts') ? [[read(path), sourcesContent[index]]] : [],
      );
      for (const [source, content] of written) expect(content).toBe(source);
    }
  },
);
