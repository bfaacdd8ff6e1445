import {
  type Signature,
  isMinified,
  packageOf,
  partsOf,
  readSite,
  readSourceSite,
  signatureOf,
  siteName,
} from '@tracefault/core/internal';
import { dialectOf } from '../stacktrace/parse.ts';
import { type Bug, type Key, type Subject, acrossBuilds, keyOf, known } from './bug.ts';
import { endpointOf } from './endpoint.ts';
import { foreignSiteReader, wordsOf } from './foreign-sites.ts';
import { type Common, placeOf, sourceKeys } from './source-keys.ts';
import { minifiedKeys, stackKeys, wrappingKeys } from './stack-keys.ts';
import { isRecordedInGo, stacklessBug } from './stackless.ts';

interface Sender {
  /** Whether its language is not JavaScript. */
  isForeign: boolean;
  build?: string;
}

/** Node's codes for a call with wrong arguments. */
const MISUSE = /^ERR_(?:INVALID_|OUT_OF_RANGE|MISSING_ARGS|ASSERTION)/;
const BUILT_IN = /^(?:Type|Range|Reference|Syntax)?Error$/;

/** How an error's bug is recognised. */
export function recognise(subject: Subject): Bug {
  const { report, scene } = subject;
  const dialect = dialectOf(scene?.language);
  const signature = signatureOf(report, dialect ? foreignSiteReader(dialect) : readSourceSite);
  const hasFrames = report.layers.some(({ frames }) => frames?.length);
  const isStackless = scene && !signature.host && (!hasFrames || isRecordedInGo(subject));
  return isStackless
    ? stacklessBug(subject, signature)
    : bugOf(signature, { isForeign: !!dialect, build: buildOf(subject) });
}

/** Names the process. A container has the same low pid each time, so there it takes a host's name that was generated. */
function buildOf({ resource }: Subject): string | undefined {
  const { 'host.name': host, 'process.pid': pid } = resource?.attributes ?? {};
  if (typeof host !== 'string' || typeof pid !== 'number') return undefined;
  const isUnique = pid >= 100 || /^[\da-f]{12}$|-[\da-z]{8,10}-[\da-z]{5}$/.test(host);
  return isUnique ? [host, pid, resource?.release].join() : undefined;
}

function bugOf(signature: Signature, sender: Sender): Bug {
  const { isForeign, build } = sender;
  const { root, kinds, sites, thrower, host, cycle, members } = signature;
  const parts = partsOf(signature);
  if (host) return { ...known(parts), keys: () => [keyOf(parts), ...callKeys(signature)], family: 'host' };
  // A short stack may show only some of a cycle.
  const named = cycle?.filter((name) => !name.startsWith('an unnamed'));
  if (named) return { ...known(parts), keys: () => [keyOf(parts), ...named.map((name) => keyOf('overflow', name))] };
  if (members.length > 0 && sites.length === 0) return aggregateBug(signature, sender);

  const isRefusal = root.code === undefined ? thrower || !BUILT_IN.test(root.type) : root.code !== 'ERR_ASSERTION';
  const complaint = isRefusal && sites.length === 1 ? root.message.slice(0, 300) : undefined;
  const common = { kinds, complaint, build, ...wordsOf(root, isForeign) };
  const [origin] = sites;
  if (!origin) return refusedCall(signature) ?? bugWithoutApp(signature, common);
  if (root.code !== undefined && origin.name && !origin.code) common.words = '';

  const saysMore = !origin.code && common.words && !parts.some((part) => part.startsWith('saying'));
  const madeBy = thrower && !parts.some((part) => part.startsWith('made by')) ? [`made by ${packageOf(thrower)}`] : [];
  return {
    parts: [...parts, ...madeBy, ...(saysMore ? [`saying ${common.words}`] : [])],
    place: keyOf(kinds, sites.map(placeOf), origin.name, thrower && [thrower.file, thrower.line, thrower.column]).text,
    keys: () => withThrower(siteKeys(signature, common, isForeign), signature, common),
  };
}

/** An HTTP client makes its error when the answer comes, so often only the URL says which call it was. */
function refusedCall({ root, kinds }: Signature): Bug | undefined {
  const endpoint = endpointOf(root);
  return endpoint ? { ...known([...kinds, `calling ${endpoint}`]), family: 'endpoint' } : undefined;
}

/** Without the app, it takes an error of the engine's or of Node's own to say that the place in a package matters. */
function bugWithoutApp(signature: Signature, { isCode, build }: Common): Bug {
  const { root, thrower } = signature;
  const isMisuse = MISUSE.test(String(root.code));
  if (!isMisuse && !(thrower && isCode)) return known(partsOf({ ...signature, thrower: undefined }));
  const frame = thrower ?? root.frames?.find((each) => packageOf(each));
  if (!frame) return known(partsOf(signature));
  const site = readSite(frame);
  // A program that is run from node_modules has all its handlers there. A name alone does not tell them apart, since
  // V8 calls an unnamed one after whatever holds it, such as `_onTimeout`.
  const parts = [...partsOf(signature), `in ${siteName({ ...site, file: site.file.replace(/.*node_modules\//, '') })}`];
  const place = keyOf(parts, frame.line, frame.column);
  return { parts, place: place.text, keys: () => [place, acrossBuilds(keyOf(parts), build)] };
}

function siteKeys({ located, sites }: Signature, common: Common, isForeign: boolean): Key[] {
  const { code, frame } = sites[0]!;
  if (isForeign) return [...(code ? sourceKeys : stackKeys)(sites, common), ...wrappingKeys(sites, common)];
  if (code) return sourceKeys(sites, common);
  const stack = located!.frames!.filter(({ inApp }) => inApp);
  return isMinified(frame) ? minifiedKeys(sites, common, stack) : stackKeys(sites, common);
}

/** One call into a package can meet several bugs there, above all in a package of the app's own workspace. */
function withThrower(keys: Key[], { root, thrower }: Signature, { words, isCode, build }: Common): Key[] {
  if (!thrower) return keys;
  const { name, file } = readSite(thrower);
  const keysBy = (...way: unknown[]): Key[] => {
    const added = keyOf(packageOf(thrower), way).text;
    return keys.map(({ text, unless }) => ({ text: text + added, unless: unless && unless + added }));
  };
  const byPlace = keysBy(name, file, thrower.line, thrower.column);
  if (isCode) return [...byPlace, ...keysBy(words, name).map((key) => acrossBuilds(key, build))];
  // An error of a class of its own, such as a validator's, says something else each time.
  return [...keysBy(words), ...byPlace, ...(BUILT_IN.test(root.type) ? [] : keysBy(name))];
}

/** One call that fails for many hosts, as a webhook's does, is one bug. A wrap of the app's may be around many calls. */
function callKeys({ root, sites, kinds, located }: Signature): Key[] {
  const isOwnCall = located && (located === root || !located.frames![0]!.inApp);
  return isOwnCall ? [keyOf('call', kinds, partsOf({ root, sites, kinds: [], members: [] }))] : [];
}

function aggregateBug(signature: Signature, sender: Sender): Bug {
  const members = signature.members.map((member) => bugOf(member, sender));
  const distinct = (texts: string[]): string[] => [...new Set(texts)].sort();
  const parts = [...distinct(members.map((member) => member.parts.join(', '))), ...signature.kinds];
  const place = keyOf('place', distinct(members.map((member) => member.place)), signature.kinds);
  return { parts, place: place.text, keys: () => [keyOf(parts), place] };
}
