// The pages use this file too, so it needs nothing of Node.

/** The keys that name a user. They are one key to a search, and the first that an event has is counted. */
export const USER_KEYS = ['userId', 'user.id', 'enduser.id'];

/** A key with all that mean the same, the chief one first. */
export const aliasesOf = (key: string): string[] => (USER_KEYS.includes(key) ? USER_KEYS : [key]);
