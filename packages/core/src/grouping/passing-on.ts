import { type Expression, openerOf } from './expression.ts';
import { isText, isWord } from './tokens.ts';

/** An expression, with the tokens of its whole excerpt and the name of its function. */
interface Place extends Expression {
  tokens: string[];
  name: string;
  /** The names and chains among its arguments, also those inside templates. */
  given: string[];
}

const SAYS_WHAT = /^(?:message|msg|reason|description|details?|what|label|field)$/;
const REQUEST = /^(?:sql|query|text|statement|table|url|uri|path|endpoint|schema|validator)$/;
const SENDS = /^(?:query|execute|exec|prepare|raw|fetch|request|axios|got|readFile(?:Sync)?)$/;
/** These also stand for a map's methods, so their argument has to be named as a request is. */
const MAY_SEND = /^(?:get|post|put|patch|delete|all|run)$/;
const CHECKS = /^(?:(?:safeP|p)arse(?:Async)?|validate(?:Sync|Async)?|assert)$/;

const namesIn = (token: string): string[] =>
  isText(token) ? [...token.matchAll(/\$\{([^{}]*)/g)].flatMap(([, code]) => code!.match(/[\w$.]+/g) ?? []) : [token];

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

/** Whether a name comes from the caller. Where the function's parameters are out of sight, it has to be `likely`. */
function isHandedIn(place: Place, name: string, likely: RegExp): boolean {
  const { before } = place;
  const isFollowedBy = (word: string, next: string): boolean =>
    before.some((token, at) => token === word && before[at + 1] === next);
  if (isParameter(place, name)) return true;
  return likely.test(name) && !isFollowedBy(name, '=') && !isFollowedBy(place.name, '(');
}

/** The names in the first argument of the call whose name is at `index`. */
function firstArgument(tokens: string[], index: number): string[] {
  const names: string[] = [];
  let depth = 0;
  for (const token of tokens.slice(index + 1, index + 30)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token)) depth--;
    if (depth === 0 || (depth === 1 && token === ',')) break;
    names.push(...namesIn(token).filter(isWord));
  }
  return names;
}

/** For each query or request in the excerpt, whether it is the caller's. */
function requestsIn(place: Place): boolean[] {
  const { tokens } = place;
  return tokens.flatMap((token, at) => {
    const isCall = tokens[at + 1] === '(' && (token !== place.name || tokens[at - 1] === '.');
    if (!isCall || !(SENDS.test(token) || MAY_SEND.test(token))) return [];
    const names = firstArgument(tokens, at);
    // One bare name is the whole request, whatever it is called.
    const isWhole = SENDS.test(token) && /^[,)]$/.test(tokens[at + 3]!) && !isText(tokens[at + 2]);
    const isGiven = names.some((name) => (isWhole || REQUEST.test(name)) && isHandedIn(place, name, REQUEST));
    return isGiven || SENDS.test(token) ? isGiven : [];
  });
}

/** The ways in which a function that many call makes an error, or a call, out of what each of them gave it. */
const SHAPES: readonly ((place: Place) => boolean)[] = [
  function assertionOrConstructor({ name }) {
    return /^(?:assert|invariant|unwrap|must(?![a-z])|[A-Z]\w*Error$)/.test(name);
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
    const isPlain = /^(?:Type|Range)?Error$/.test(chain.join()) && !args.some(isText);
    const isAboutName = /^'\$\{(?:name|key)\}/.test(args[0] ?? '') || /^(?:require|check|ensure)|env/i.test(name);
    const saysWhat = (each: string): boolean =>
      isPlain || SAYS_WHAT.test(each) || (isAboutName && /^(?:name|key)$/.test(each));
    return (
      makesError(place) &&
      given.some((each) => saysWhat(each) && isHandedIn(place, each, isAboutName ? /./ : SAYS_WHAT))
    );
  },
  function queryOrRequest(place) {
    const { chain, before } = place;
    // As in `response.json()`, it may go on with what the request has given.
    const isResult = before.some((token, at) => token === chain[0] && before[at + 1] === '=');
    const isRequest = isResult || SENDS.test(chain.at(-1)!) || MAY_SEND.test(chain.at(-1)!);
    return !makesError(place) && isRequest && requestsIn(place).includes(true);
  },
  function failedResponse(place) {
    const requests = requestsIn(place);
    const isAboutResponse = place.given.some((name) => /^res(?:ponse)?$|\.status(?:Code|Text)?$/.test(name));
    return makesError(place) && isAboutResponse && (requests.includes(true) || requests.length === 0);
  },
  function callOfAnotherHelper(place) {
    const isOwn = !makesError(place) && (place.chain.length === 1 || place.chain[0] === 'this');
    return (
      isOwn && place.given.some((name) => (REQUEST.test(name) || SAYS_WHAT.test(name)) && isParameter(place, name))
    );
  },
  function validation(place) {
    const { tokens, given, name } = place;
    const isGiven = (schema = ''): boolean => isHandedIn(place, schema, REQUEST);
    const checksGiven = tokens.some((token, at) => {
      const isMethod = tokens[at - 1] === '.' && tokens[at - 2] !== 'v';
      const takesSchema = /schema/i.test(tokens[at + 2] ?? '');
      return (
        CHECKS.test(token) &&
        tokens[at + 1] === '(' &&
        (isMethod ? isGiven(tokens[at - 2]) : takesSchema && isGiven(tokens[at + 2]))
      );
    });
    const tellsOfResult =
      /^(?:validate|parse|check)(?:Body|Input|With|OrThrow)?$/.test(name) &&
      given.some((each) => /\.(?:error|issues)/.test(each));
    return checksGiven || tellsOfResult;
  },
];

/** Whether an expression in the function `name` only passes on what that function was given. */
export function passesOn(expression: Expression, tokens: string[], name: string): boolean {
  const place = { ...expression, tokens, name, given: (expression.args ?? []).flatMap(namesIn) };
  return !!expression.args && SHAPES.some((shape) => shape(place));
}
