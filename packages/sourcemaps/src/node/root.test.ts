import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../test/scratch.ts';
import { findRoot } from './root.ts';

test('the root is the package of the main script, unless that only launches the project', () => {
  const project = scratch({ 'package.json': '{}', 'node_modules/tool/package.json': '{}' });
  const tool = join(project, 'node_modules/tool');
  expect(findRoot(join(project, 'dist/main.js'), '/')).toBe(project);
  expect(findRoot(join(tool, 'bin/tool.js'), '/')).toBe(tool);
  expect(findRoot(join(tool, 'bin/tool.js'), project)).toBe(project);
  expect(findRoot(undefined, tool)).toBe(tool);
});
