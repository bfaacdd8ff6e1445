/** The function that counts users, with a combinator. Its standard error is 0.6%. */
const sketch = (combinator: 'State' | 'Merge'): string => `uniqCombined64${combinator}(15)`;

/** How many users some rows of `users` stand for. */
export const USERS = `greatest(${sketch('Merge')}(sketch), max(at_least))`;

/** The statement that counts the users of some rows with an `issue`, an `environment` and a `user_hash`. */
export const addUsersOf = (rows: string): string => `
  INSERT INTO users (issue, environment, sketch) SELECT issue, ifNull(environment, '') AS scope, ${sketch('State')}(user_hash)
  FROM ${rows} GROUP BY issue, scope`;
