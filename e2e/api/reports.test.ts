import { mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { describe, expect, test } from 'vitest';
import { PACKAGES } from '../support/packages.ts';

const error = { logLevel: 'error' };

/** A package's public entries that hold code, each with the name of its report and its declarations. */
function entriesOf({ exports }) {
  return Object.entries(exports).flatMap(([path, target]) => {
    const file = target.import?.default ?? target.import;
    const isPublic = file && !path.startsWith('./internal');
    return isPublic ? { report: path === '.' ? 'index' : path.slice(2), types: file.replace(/js$/, 'd.ts') } : [];
  });
}

function configOf(path, { report, types }) {
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(path, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: path,
      mainEntryPointFilePath: join(path, types),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions: { module: 'nodenext', strict: true, skipLibCheck: true } } },
      apiReport: {
        enabled: true,
        reportFileName: report,
        reportFolder: join(path, 'api'),
        reportTempFolder: join(path, '.tmp/api'),
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: error },
        tsdocMessageReporting: { default: error },
        extractorMessageReporting: {
          default: error,
          // Everything that is exported is public, and a type that only builds others is in the report all the same.
          'ae-missing-release-tag': { logLevel: 'none' },
          'ae-forgotten-export': { logLevel: 'none' },
          'ae-undocumented': { logLevel: 'none' },
        },
      },
    },
  });
}

describe.each(PACKAGES.filter((each) => entriesOf(each).length > 0))('$name', (manifest) => {
  const { path } = manifest;
  const entries = entriesOf(manifest);
  let compilerState;

  test.each(entries)('$report is what its report says; `npm run api:update` accepts a change', (entry) => {
    mkdirSync(join(path, 'api'), { recursive: true });
    const config = configOf(path, entry);
    compilerState ??= CompilerState.create(config, {
      additionalEntryPoints: entries.map(({ types }) => join(path, types)),
    });
    const problems = [];
    const { succeeded } = Extractor.invoke(config, {
      compilerState,
      localBuild: !!process.env.UPDATE_API,
      printApiReportDiff: true,
      messageCallback(message) {
        message.handled = true;
        if (message.logLevel === 'error' || (message.logLevel === 'warning' && !process.env.UPDATE_API)) {
          problems.push(message.formatMessageWithLocation(path));
        }
      },
    });
    expect(problems).toEqual([]);
    expect(succeeded).toBe(true);
  });

  test('no entry that had a report is gone', () => {
    expect(readdirSync(join(path, 'api')).sort()).toEqual(entries.map(({ report }) => `${report}.api.md`).sort());
  });

  test("no report names a sibling's internals", () => {
    for (const { report } of entries) {
      expect(readFileSync(join(path, 'api', `${report}.api.md`), 'utf8')).not.toMatch(/@tracefault\/\w+\/internal/);
    }
  });

  test('every export has TSDoc', () => {
    const reports = entries.map(({ report }) => readFileSync(join(path, 'api', `${report}.api.md`), 'utf8')).join('\n');
    expect(reports.match(/\(undocumented\)\nexport .*/g) ?? []).toEqual([]);
  });
});
