import { type Tokens, isText, isWord } from './tokens.ts';

const LONGEST = 200;

const isSaid = (token: string): boolean => isWord(token) || isText(token);

/**
 * The rest of the tag that a frame points into, if it does. A Vue template has its code within quotes, and its source
 * map often leads no nearer than the attribute before.
 */
export function attributesAt({ tokens, at }: Tokens): string | undefined {
  const rest = tokens.slice(at);
  const end = rest.findIndex((token) => !isSaid(token) && !/^[=@:.#/-]$/.test(token));
  const attributes = end < 0 ? rest : rest.slice(0, end);
  // A long tag goes on past the excerpt.
  const isTag = end < 0 ? attributes.includes('@') : rest[end] === '>';
  return isTag && attributes.some(isText) ? attributes.filter(isSaid).join(' ').slice(0, LONGEST) : undefined;
}
