import { expect, test } from 'vitest';
import { compareReleases } from './releases.ts';

test('releases sort as versions', () => {
  const sorted = [
    '1.2',
    '1.9.0',
    '1.10.0-beta.2',
    '1.10.0-beta.10',
    '1.10.0-rc.1',
    'v1.10.0',
    '1.10.1+7',
    '2.0.0',
    'build-9',
    'build-10',
    'web@1.9.0',
    'web@1.10.0',
  ];
  expect(sorted.toReversed().sort(compareReleases)).toEqual(sorted);
  expect(sorted.toSorted().sort(compareReleases)).toEqual(sorted);
});
