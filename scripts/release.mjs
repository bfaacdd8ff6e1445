// Gives every package one version, commits and tags that, and publishes them.
// JavaScript, because it runs before anything is built.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = 'Usage: npm run release -- patch|minor|major|VERSION [--registry URL]';
const PARTS = ['major', 'minor', 'patch'];

/** The files beside the manifests that name the version. */
const MENTIONS = ['packages/otel/src/runtime/opentelemetry.ts', 'docs/node.md'];

/** @typedef {{ name: string, version: string, [field: string]: unknown }} Manifest */

/**
 * Runs a command, and gives its output or, if it has failed, nothing.
 * @param {string} command
 * @param {string[]} args
 * @returns {string | undefined}
 */
function ask(command, args) {
  const { status, stdout } = spawnSync(...toSpawn(command, args), { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * Runs a command in the terminal, where npm can ask for a one-time password.
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
function run(command, args) {
  if (spawnSync(...toSpawn(command, args), { stdio: 'inherit' }).status === 0) return;
  throw new Error(`"${[command, ...args].join(' ')}" failed; its output is above`);
}

/**
 * npm is a batch file on Windows, so its script is run instead, which needs no shell.
 * @param {string} command
 * @param {string[]} args
 * @returns {[string, string[]]}
 */
function toSpawn(command, args) {
  const script = command === 'npm' && process.env.npm_execpath;
  return script ? [process.execPath, [script, ...args]] : [command, args];
}

/** @type {(folder: string) => Manifest} */
const readManifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));

/** @type {(manifest: Manifest) => Record<string, string>[]} */
const dependencyLists = (manifest) =>
  Object.entries(manifest).flatMap(([field, list]) =>
    /dependencies$/i.test(field) ? [/** @type {Record<string, string>} */ (list)] : [],
  );

/**
 * @param {string} current
 * @param {string} wanted
 * @returns {string}
 */
function chooseVersion(current, wanted) {
  const numbers = (/** @type {string} */ version) => version.split(/[.-]/, 3).map(Number);
  const part = PARTS.indexOf(wanted);
  if (part >= 0)
    return numbers(current)
      .map((number, at) => (at > part ? 0 : number + Number(at === part)))
      .join('.');
  const version = wanted.replace(/^v/, '');
  if (!/^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(-[\da-z.-]+)?$/i.test(version))
    throw new Error(`"${wanted}" is no version\n${USAGE}`);
  const step =
    numbers(version)
      .map((number, at) => number - (numbers(current)[at] ?? 0))
      .find(Boolean) ?? 0;
  if (step < 0) throw new Error(`${version} is lower than the present version, ${current}`);
  return version;
}

/**
 * Siblings depend on each other at an exact version.
 * @param {string[]} folders
 * @param {string} current
 * @param {string} version
 * @returns {void}
 */
function writeVersion(folders, current, version) {
  for (const folder of folders) {
    const manifest = readManifest(folder);
    if (manifest.version === current) manifest.version = version;
    for (const list of dependencyLists(manifest)) {
      for (const name of Object.keys(list))
        if (name.startsWith('@tracefault/') && list[name] === current) list[name] = version;
    }
    writeFileSync(`${folder}/package.json`, `${JSON.stringify(manifest, null, 2)}\n`);
  }
  for (const file of MENTIONS) writeFileSync(file, readFileSync(file, 'utf8').replaceAll(current, version));
}

/**
 * A package comes after those that it needs, so that none is ever there without them.
 * @param {Manifest[]} manifests
 * @returns {string[]}
 */
function inOrder(manifests) {
  /** @type {(manifest: Manifest) => string[]} */
  const withNeeds = (manifest) => [
    ...manifests.filter(({ name }) => dependencyLists(manifest).some((list) => name in list)).flatMap(withNeeds),
    manifest.name,
  ];
  return [...new Set(manifests.flatMap(withNeeds))];
}

/** @returns {void} */
function release() {
  const { values, positionals } = parseArgs({ options: { registry: { type: 'string' } }, allowPositionals: true });
  if (positionals.length !== 1) throw new Error(USAGE);
  process.chdir(fileURLToPath(new URL('..', import.meta.url)));
  const packages = readdirSync('packages').map((name) => `packages/${name}`);
  const current = readManifest('.').version;
  const version = chooseVersion(current, String(positionals[0]));
  const registry = values.registry
    ? [`--registry=${values.registry}`, `--@tracefault:registry=${values.registry}`]
    : [];

  if (ask('git', ['status', '--porcelain']) !== '')
    throw new Error('the checkout has changes; commit or stash them first');
  const tagged = ask('git', ['rev-parse', '--verify', '--quiet', `v${version}^{commit}`]);
  if (tagged && tagged !== ask('git', ['rev-parse', 'HEAD']))
    throw new Error(`v${version} is the tag of another commit; choose a new version`);
  if (!ask('npm', ['whoami', ...registry])) throw new Error('npm is not signed in to the registry; run "npm login"');

  if (version !== current) {
    writeVersion(['.', 'examples/shop', ...packages], current, version);
    run('npm', ['install', '--package-lock-only', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund']);
  }
  run(process.execPath, ['scripts/setup.mjs']);
  if (version !== current) run('git', ['commit', '--all', '--message', `Release ${version}`]);
  if (!tagged) run('git', ['tag', '--annotate', `v${version}`, '--message', `Release ${version}`]);

  for (const name of inOrder(packages.map(readManifest))) {
    if (ask('npm', ['view', `${name}@${version}`, 'version', ...registry]))
      console.log(`${name}@${version} is there already`);
    else
      run('npm', [
        'publish',
        '--workspace',
        name,
        '--access',
        'public',
        '--tag',
        version.includes('-') ? 'next' : 'latest',
        ...registry,
      ]);
  }
  console.log(`Published ${version}. Now run: git push --follow-tags`);
}

try {
  release();
} catch (error) {
  console.error(`Nothing more was released: ${/** @type {Error} */ (error).message}`);
  process.exitCode = 1;
}
