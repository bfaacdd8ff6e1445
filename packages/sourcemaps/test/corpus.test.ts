import { createResolver } from '@tracefault/sourcemaps';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { corpusSuite } from '../../../e2e/support/corpora.ts';
import { scratch } from './scratch.ts';

corpusSuite('source-maps', (folder) => {
  const { tests } = JSON.parse(readFileSync(join(folder, 'source-map-spec-tests.json'), 'utf8'));
  const read = (name) => readFileSync(join(folder, 'resources', name), 'utf8');
  const valid = tests.filter((each) => each.sourceMapIsValid);
  const invalid = tests.filter((each) => !each.sourceMapIsValid);

  test('is whole', () => expect([valid.length, invalid.length]).toEqual([32, 67]));

  test.each(valid)('$name maps as the suite says', ({ sourceMapFile, testActions = [] }) => {
    const resolver = createResolver(read(sourceMapFile));
    expect(resolver.resolve(1e6, 1)).toBeUndefined();
    for (const action of testActions) {
      if (action.actionType === 'checkIgnoreList') {
        expect(action.present.filter((file) => resolver.isIgnored(file))).toEqual(action.present);
        continue;
      }
      let found = resolver.resolve(action.generatedLine + 1, action.generatedColumn + 1);
      for (const next of action.intermediateMaps ?? [])
        found = createResolver(read(next)).resolve(found.line, found.column);
      const { originalSource: file, originalLine: line, originalColumn: column, mappedName } = action;
      expect(found).toEqual(
        line === null ? undefined : { file, line: line + 1, column: column + 1, name: mappedName ?? undefined },
      );
    }
  });

  test.each(invalid)('$name is refused, and leaves its frame with the reason', ({ sourceMapFile }) => {
    const reason = /^invalid source map: .*"\w+"/;
    expect(() => createResolver(read(sourceMapFile))).toThrow(reason);
    const root = scratch({ 'a.js': 'fail();\n//# sourceMappingURL=a.js.map', 'a.js.map': read(sourceMapFile) });
    expect(createFrameMapper({ root })([{ function: 'f', file: join(root, 'a.js'), line: 1, column: 1 }])).toEqual([
      { function: 'f', file: 'a.js', line: 1, column: 1, inApp: true, unmapped: expect.stringMatching(reason) },
    ]);
  });
});
