const byNumbers = new Intl.Collator('en', { numeric: true });

/** The version at a release's end, and what marks it as a pre-release. */
const VERSION = /^(.*?)v?(\d+(?:\.\d+)+)(-[^+]+)?(?:\+.*)?$/;

function partsOf(release: string): [name: string, preRelease?: string] {
  const [, prefix, numbers, preRelease] = VERSION.exec(release) ?? [];
  return numbers ? [prefix + numbers, preRelease] : [release];
}

/** Orders releases as versions: 1.9.0, 1.10.0-rc.1, v1.10.0. */
export function compareReleases(a: string, b: string): number {
  const [[name, preRelease], [otherName, otherPreRelease]] = [partsOf(a), partsOf(b)];
  return (
    byNumbers.compare(name, otherName) ||
    Number(!preRelease) - Number(!otherPreRelease) ||
    byNumbers.compare(preRelease ?? a, otherPreRelease ?? b)
  );
}
