import type { GroupedAs } from '../events/batch.ts';
import { DAY } from '../store/limits.ts';
import type { IssueKey } from '../store/records.ts';
import { ANY_BUG, formerTexts } from './former-issues.ts';
import { formerKey, idOf } from './key-ids.ts';

/** For how many hosts that cannot be reached, and endpoints that refuse, a service can begin issues in a week. The rest share one. */
const MOST_A_WEEK = { host: 20, endpoint: 50 };

/** Where not all of a former issue's events could be read, any bug that leaves it this soon may have been among them. */
const UNREAD_MS = 30 * DAY;

/** An error for which an issue has to be chosen. */
export interface Question extends GroupedAs {
  service: string;
  /** The fingerprint that our SDK gave it, under which its other records come. */
  sent?: string;
  /** Whether it is such a record, without the report that its bug would be known by. */
  isPartial: boolean;
}

/** Where an error goes. */
export interface Choice {
  issueId: string;
  /** The ids of the keys that its issue gains. */
  learnt: string[];
  /** The issue of the first release that its bug has just left. */
  splitFrom?: string;
}

/** Finds a key by its id, if an issue has it. */
type OwnerOf = (id: string) => IssueKey | undefined;

/** A choice, for which the keys with `ids` have to be looked up first. */
export interface PendingChoice {
  ids: string[];
  choose: (ownerOf: OwnerOf) => Choice;
}

function preparePartial({ service, sent }: Question, former: string | undefined): PendingChoice {
  const id = idOf(service, sent!);
  return { ids: [id], choose: (ownerOf) => ({ issueId: ownerOf(id)?.issueId ?? former ?? id, learnt: [] }) };
}

/** Prepares the choice of an error's issue. `former` is its issue of the first release, if it has one. */
export function prepareChoice(question: Question, former: string | undefined, now: number): PendingChoice {
  if (question.isPartial) return preparePartial(question, former);
  const { service, bug, sent, first } = question;
  const id = (text: string): string => idOf(service, text);
  const keys = bug.keys().map(({ text, unless, learns }) => ({
    text,
    id: id(text),
    unless: unless && id(unless),
    learns: learns && id(learns),
  }));
  const texts = former ? [...new Set([...keys.map(({ text }) => text), ...formerTexts(bug), ANY_BUG])] : [];
  const [stays, known] = (['stays', 'known'] as const).map((says) =>
    texts.map((text) => formerKey(former!, says, text)),
  );
  const unread = former && formerKey(former, 'unread');
  const { family } = bug;
  const week = Math.floor(now / (7 * DAY));
  const slots = Array.from({ length: family ? MOST_A_WEEK[family] : 0 }, (_, n) =>
    id(`${family} ${n} of week ${week}`),
  );
  const place = id(`seen at ${bug.place}`);
  const sentId = sent && id(sent);
  const own = [place, sentId, ...keys.flatMap((key) => [key.learns ?? key.id, key.unless])].filter(
    (each): each is string => !!each,
  );

  function choose(ownerOf: OwnerOf): Choice {
    const valid = keys.filter(({ unless }) => !unless || !ownerOf(unless));
    // The surest key that the former issue has seen decides, since a bug can move onto the line of another.
    const surest = known!.findIndex((each, at) => ownerOf(each) ?? ownerOf(stays![at]!));
    const staying = surest < 0 ? undefined : ownerOf(stays![surest]!);
    const owners = valid.map((key) => ownerOf(key.id));
    const found = staying ?? owners.find((owner) => owner && (surest < 0 || owner.issueId !== former));
    const unknown = own.filter((each) => !ownerOf(each));
    // Messages can differ without end, and places cannot.
    if (found)
      return { issueId: found.issueId, learnt: ownerOf(place) ? unknown.filter((each) => each === sentId) : unknown };

    const slot = slots.find((each) => !ownerOf(each));
    const unreadSince = unread ? ownerOf(unread)?.time : undefined;
    const wasKnown = surest >= 0 || (unreadSince !== undefined && now - unreadSince < UNREAD_MS);
    const splitFrom = wasKnown ? former : undefined;
    if (family && !slot) return { issueId: id(`other ${family}s`), learnt: [], splitFrom };
    // A record without its report may have begun the issue under the fingerprint.
    const isOwnFingerprint = sentId && sent !== first && !ownerOf(sentId);
    return {
      issueId: isOwnFingerprint ? sentId : keys[0]!.id,
      learnt: slot ? [...unknown, slot] : unknown,
      splitFrom,
    };
  }

  return {
    ids: [...own, ...keys.map((key) => key.id), ...stays!, ...known!, ...slots, ...(unread ? [unread] : [])],
    choose,
  };
}
