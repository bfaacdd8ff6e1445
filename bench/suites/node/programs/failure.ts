function query(id: number): never {
  throw Object.assign(new Error(`connect ECONNREFUSED postgres://app:hunter2@db/users?id=${id}`), {
    code: 'ECONNREFUSED',
  });
}

function loadUser(id: number): void {
  try {
    query(id);
  } catch (cause) {
    throw new Error(`load user ${id}`, { cause });
  }
}

/** A native three-link chain, which every SDK can take, with a secret to redact. */
export function failure(id: number): Error {
  try {
    loadUser(id);
  } catch (cause) {
    return new Error('render profile', { cause });
  }
  throw new Error('the query did not fail');
}
