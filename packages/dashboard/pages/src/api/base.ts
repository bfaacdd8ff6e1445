const script = new URL(import.meta.url);

/** The path under which the dashboard is served, without a slash at its end. The script lies in its `assets`. */
export const BASE = script.pathname.replace(/\/assets\/[^/]*$/, '');
