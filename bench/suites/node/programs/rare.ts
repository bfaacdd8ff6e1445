/** The one error in a storm that must not be lost. It has a file to itself, so that no other report shows its line. */
export function rareFailure(): Error {
  return new RangeError('the rare one');
}
