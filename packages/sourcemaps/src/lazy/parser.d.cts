import type * as parser from '@babel/parser';

/** Loads the JavaScript and TypeScript parser on first use. */
export function loadParser(): typeof parser;
