/** A bound on a ratio. */
export type Target = { atMost: number } | { atLeast: number };

/** Says whether `ratio` meets `target`. A miss makes the process exit with 1. */
export function judge(ratio: number, target: Target): string {
  const [isMet, bound] =
    'atMost' in target
      ? [ratio <= target.atMost, `at most ${target.atMost}×`]
      : [ratio >= target.atLeast, `at least ${target.atLeast}×`];
  return verdict(isMet, bound);
}

/** Says whether a target that is no single ratio was met. A miss makes the process exit with 1. */
export function verdict(isMet: boolean, target: string): string {
  if (!isMet) process.exitCode = 1;
  return `target ${target}: ${isMet ? 'met' : 'MISSED'}`;
}

/** Nanoseconds in the unit that suits them. */
export function duration(ns: number): string {
  return ns < 1e6 ? `${(ns / 1e3).toFixed(2)} µs` : `${(ns / 1e6).toFixed(2)} ms`;
}

/** A ratio as text. */
export function factor(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}

/** Prints rows of a name, figures and a verdict, in columns. */
export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  console.log(`\n${title}`);
  for (const row of rows) {
    const cells = row.map((cell, column) => {
      const width = Math.max(...rows.map((other) => other[column]?.length ?? 0));
      return /^\d/.test(cell) ? cell.padStart(width) : cell.padEnd(width);
    });
    console.log(`  ${cells.join('   ')}`.trimEnd());
  }
}
