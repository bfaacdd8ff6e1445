import { AnyMap, eachMapping } from '@jridgewell/trace-mapping';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

/** Every file under a folder, by name. */
export function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'utf8')]));
}

/** The scripts in a folder with their maps, in the order of their names. */
export function scriptsIn(folder) {
  return Object.entries(filesIn(folder))
    .filter(([name]) => name.endsWith('.js'))
    .map(([name, code]) => {
      const beside = join(folder, `${name}.map`);
      const map = existsSync(beside) ? readFileSync(beside) : Buffer.from(/base64,(.*)\s*$/.exec(code)[1], 'base64');
      return { name, code, map: JSON.parse(map.toString()) };
    });
}

/** Every mapping with the token that it points at, as another library reads them. */
export function mappingsOf({ code, map }) {
  const lines = code.split('\n');
  const all = [];
  eachMapping(new AnyMap(map), ({ generatedLine, ...mapping }) => {
    const token = /^(?:\w+|.?)/.exec(lines[generatedLine - 1].slice(mapping.generatedColumn))[0];
    // Minifiers pick one-letter names by how often each letter occurs, also in the hashes that differ between builds.
    all.push(JSON.stringify({ token: token.replace(/^[a-z_]$/i, 'x'), ...mapping }));
  });
  return all;
}

/** Checks that each script carries its map's id, and that every mapping still joins the same token to the same place. */
export function expectStamped(stamped, plain) {
  expect(stamped).toHaveLength(plain.length);
  expect(plain.flatMap(mappingsOf).length).toBeGreaterThan(100);
  stamped.forEach((script, index) => {
    expect(script.map.debugId).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    expect(script.code.split('\n').slice(-5)).toContain(`//# debugId=${script.map.debugId}`);
    expect(script.code.split('//# debugId=')).toHaveLength(2);
    expect(mappingsOf(script)).toEqual(mappingsOf(plain[index]));
  });
}
