const SECONDS = { s: 1, m: 60, min: 60, h: 3600, d: 86_400, w: 604_800 };
const LENGTH = /^(\d+(?:\.\d+)?) ?(s|m|min|h|d|w)$/;
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ??(Z|[ +-]\d\d:?\d\d)?)?$/i;

/** A hundred years, beyond which no store holds a time. */
const LONGEST_MS = 100 * 365 * 86_400_000;

function parseIso(text: string): number {
  const [, date, time = '00:00', zone = 'Z'] = ISO.exec(text) ?? [];
  // `Date` would take 31 February for a day in March.
  if (!date || new Date(date).toJSON()?.slice(0, 10) !== date) return NaN;
  // In a URL that was not encoded, the plus of an offset has become a space.
  return Date.parse(
    `${date}T${time}${zone
      .replace(' ', '+')
      .replace(/(\d\d):?(\d\d)/, '$1:$2')
      .toUpperCase()}`,
  );
}

/**
 * Reads an ISO 8601 time, which without an offset is in UTC; seconds or milliseconds since 1970; or a length such as
 * `1h`, which lies that far from `now` in a direction. Anything else is NaN.
 */
export function parseTime(given: string, now: number, direction: 1 | -1): number {
  const text = given.trim();
  const [, amount, unit] = LENGTH.exec(text.replace(/[HDW]$/, (letter) => letter.toLowerCase())) ?? [];
  if (unit) {
    const length = Number(amount) * SECONDS[unit as keyof typeof SECONDS] * 1000;
    return now + direction * Math.round(Math.min(length, LONGEST_MS));
  }
  if (/^\d{10}$/.test(text)) return Number(text) * 1000;
  return /^\d{13}$/.test(text) ? Number(text) : parseIso(text);
}
