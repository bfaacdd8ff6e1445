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

function renderProfile(id: number): Error {
  try {
    loadUser(id);
  } catch (cause) {
    return new Error('render profile', { cause });
  }
  throw new Error('the query did not fail');
}

/** Each two bits of `path` choose one of four call sites. */
function descend(calls: number, id: number, path: number): Error {
  if (calls === 0) return renderProfile(id);
  if (path % 4 === 1) return descend(calls - 1, id, path >> 2);
  if (path % 4 === 2) return descend(calls - 1, id, path >> 2);
  if (path % 4 === 3) return descend(calls - 1, id, path >> 2);
  return descend(calls - 1, id, path >> 2);
}

/** A native three-link chain from ten calls deep, with a secret to redact. 16,384 paths each have other stacks. */
export function failure(id: number, path = 0): Error {
  // The outermost calls fall off the stack, so the path starts below them.
  return descend(10, id, path << 6);
}
