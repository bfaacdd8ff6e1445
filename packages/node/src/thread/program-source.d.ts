declare module 'inline:program' {
  /** `program.ts` with all that it imports, as the text of a function that takes `require` and returns its exports. */
  const built: { source: string };
  export default built;
}
