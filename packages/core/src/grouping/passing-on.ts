import { type Expression, openerOf } from './expression.ts';
import { isText, isWord } from './tokens.ts';

/** An expression, with the tokens of its whole excerpt and the name of its function. */
interface Place extends Expression {
  tokens: string[];
  name: string;
  /** The names among its arguments, also those inside templates. */
  given: string[];
}

const SAYS_WHAT = /^(?:message|msg|reason|description|details?|what|label|field|errors|issues|problems)$/;
const REQUEST = /^(?:sql|query|text|statement|stmt|url|uri|path|endpoint|schema|validator)$/;
const SENDS = /^(?:query|execute|exec|prepare|raw|run|all|fetch|request|readFile(?:Sync)?|get|post|put|patch|delete)$/;
const CHECKS = /^(?:parse|parseAsync|validate|validateSync|validateAsync|assert)$/;

const namesIn = (token: string): string[] =>
  isText(token) ? [...token.matchAll(/\$\{([^{}]*)/g)].flatMap(([, code]) => code!.match(/[\w$]+/g) ?? []) : [token];

const makesError = ({ before, chain }: Place): boolean =>
  before.at(-1) === 'new' || /(?:Error|Exception)$/.test(chain.at(-1)!);

/** Whether the function around a place is seen to take a name as a parameter. */
function isParameter({ before }: Place, name = ''): boolean {
  return before.some((token, end) => {
    const start = token === ')' && /^(?:\{|=>|:)$/.test(before[end + 1]!) ? openerOf(before, end) : -1;
    const isHeader = start >= 0 && !/^(?:if|for|while|switch|catch|of)$/.test(before[start - 1]!);
    return isHeader ? before.slice(start, end).includes(name) : token === name && before[end + 1] === '=>';
  });
}

/** Whether a name comes from the caller: it is a parameter, or is called as one would be and not made here. */
function isHandedIn(place: Place, name = ''): boolean {
  const isLocal = place.before.some((token, at) => token === name && place.before[at + 1] === '=');
  return !isLocal && (isParameter(place, name) || REQUEST.test(name));
}

/** The ways in which a function that many call makes an error, or a call, out of what each of them gave it. */
const SHAPES: readonly ((place: Place) => boolean)[] = [
  function assertion({ name }) {
    return /^(?:assert|invariant)/.test(name);
  },
  function factory(place) {
    const start = place.before.join(' ');
    const isAllItDoes = /(?:=>|\) (?:: \w+ )?\{)(?: return| (?:const|let|var) \w+ =| Object \. assign \()*(?: new)?$/;
    const isGuarded = /\b(?:if|catch) \([^{]*\{[^{]*$/;
    const isFromCaller = place.given.some((name) => isParameter(place, name));
    return makesError(place) && isFromCaller && isAllItDoes.test(start) && !isGuarded.test(start);
  },
  function errorWithGivenWords(place) {
    const { chain, args = [], given, name } = place;
    const isRethrown = given.some((each) => /^(?:e|err|error|cause)$/.test(each)) && !/valid|parse|check/i.test(name);
    const isBare = args.length === 1 && /^(?:Type|Range)?Error$/.test(chain.join()) && isParameter(place, args[0]);
    const isAboutName = /^'\$\{(?:name|key)\}/.test(args[0] ?? '') || /^(?:require|check|ensure|must)/.test(name);
    const saysWhat = given.some((each) => SAYS_WHAT.test(each) || (isAboutName && /^(?:name|key)$/.test(each)));
    return makesError(place) && !isRethrown && (isBare || saysWhat);
  },
  function failedResponse(place) {
    const { tokens, given } = place;
    const fetched = tokens.findIndex((token, at) => token === 'fetch' && tokens[at + 1] === '(');
    const target = tokens.slice(fetched + 2, fetched + 5).flatMap(namesIn);
    const isOwnUrl = fetched >= 0 && !target.some((name) => REQUEST.test(name));
    return makesError(place) && given.some((name) => /^status(?:Code|Text)?$/.test(name)) && !isOwnUrl;
  },
  function queryOrRequest(place) {
    const [first = '', second] = place.args ?? [];
    const names = isText(first) || /^[A-Z]/.test(first) ? [...namesIn(first), second ?? ''] : [first];
    const isSent = names.some((name) => (name === first || REQUEST.test(name)) && isHandedIn(place, name));
    // `map.get(id)` has its own bugs.
    const needsName = /^(?:get|delete|all|run)$/.test(place.chain.at(-1)!);
    return SENDS.test(place.chain.at(-1)!) && isSent && (!needsName || names.some((name) => REQUEST.test(name)));
  },
  function validation(place) {
    const [receiver, method = receiver] = place.chain.slice(-2);
    const schema = place.chain.length > 1 && receiver !== 'v' ? receiver : place.args?.[0];
    return CHECKS.test(method!) && isHandedIn(place, schema);
  },
];

/** Whether an expression in the function `name` only passes on what that function was given. */
export function passesOn(expression: Expression, tokens: string[], name: string): boolean {
  const given = (expression.args ?? []).flatMap(namesIn).filter(isWord);
  const place = { ...expression, tokens, name, given };
  return !!expression.args && SHAPES.some((shape) => shape(place));
}
