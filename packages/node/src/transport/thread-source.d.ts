declare module 'inline:thread' {
  /** The text of `thread.ts` with its imports, as one CommonJS script. */
  const source: string;
  export default source;
}
