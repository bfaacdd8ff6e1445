/** Uses the browser's storage. Where that is blocked, what would be kept lasts as long as its view. */
export function withStorage<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
