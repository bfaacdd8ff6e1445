import { regroup } from '@tracefault/core/internal';
import { LRUCache } from 'lru-cache';
import type { ErrorEvent } from '../events/batch.ts';
import { recognise } from '../grouping/recognise.ts';
import type { IssueKey, StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { type Choice, type Question, prepareChoice } from './choose-issue.ts';
import { type FormerStore, createAdopter } from './former-issues.ts';
import { formerKey, idOf } from './key-ids.ts';

/** A stored event whose issue is still to be chosen. */
export type Ungrouped = Omit<StoredEvent, 'issueId'> & Pick<ErrorEvent, 'groupedAs'>;

/** Events with their issues. */
export interface Grouped {
  events: StoredEvent[];
  /** Appends them with the keys that their issues have gained. `admitted` are the same events, past the issue limit. */
  keep: (
    admitted: StoredEvent[],
    append: (records: { events: StoredEvent[]; keys: IssueKey[] }) => Promise<void>,
  ) => Promise<void>;
}

/** Gives events their issues. */
export type Grouper = (events: Ungrouped[], now: number) => Promise<Grouped>;

/** After this, what another process has learnt, and what retention has deleted, is seen. */
const REMEMBERED = { max: 20_000, ttl: 60_000 };

/** What has to be asked about an event, or nothing if its sender has chosen its group. */
function questionOf({ report, scene, fingerprint, whole, groupedAs, resource }: Ungrouped): Question | undefined {
  const { service } = resource;
  const isOwn = report.grouping && report.fingerprint === fingerprint;
  const isChosen = isOwn ? report.grouping!.source === 'app' : whole || !/^[\da-f]{16}$/.test(fingerprint);
  if (isChosen) return undefined;
  const isFirst = whole && report.grouping?.version === 1;
  return {
    service,
    bug: groupedAs?.bug ?? recognise({ report, scene, resource }),
    first: groupedAs?.first ?? (isFirst ? fingerprint : regroup(report, 1).fingerprint),
    sent: whole || !isOwn ? fingerprint : undefined,
    // A report that has lost its source lines to a limit would be grouped more coarsely than its sender did.
    isPartial: !isOwn || (whole && !isFirst && !!report.omitted?.sourceLines),
  };
}

const nameOf = ({ service, bug, first, sent, isPartial }: Question): string =>
  idOf(service, isPartial ? sent! : [bug.parts, bug.place, first, sent].join());

/** A grouper that asks the store only about errors that it has not lately seen. */
export function createGrouper(store: FormerStore & Pick<Store, 'findIssues' | 'setStates'>): Grouper {
  const adopt = createAdopter(store);
  const choices = new LRUCache<string, Choice>(REMEMBERED);
  /** Keys that were learnt here, and may not have reached the store yet. */
  const recent = new LRUCache<string, IssueKey>(REMEMBERED);

  async function answer(questions: Map<string, Question>, answers: Map<string, Choice>, now: number): Promise<void> {
    const formerId = ({ service, first }: Question): string => idOf(service, first);
    const partialId = ({ service, sent, isPartial }: Question): string[] => (isPartial ? [idOf(service, sent!)] : []);
    const asked = [...questions.values()];
    const existing = new Set(
      await store.findIssues([...new Set([...asked.map(formerId), ...asked.flatMap(partialId)])]),
    );
    // A partial record that has an issue under its fingerprint needs no other.
    const withoutIssue = asked.filter((question) => !partialId(question).some((id) => existing.has(id)));
    const formers = await adopt(
      [...new Set(withoutIssue.map(formerId))].filter((id) => existing.has(id)),
      now,
    );
    const pending = [...questions].map(([name, question]) => {
      const hasOwn = partialId(question).some((id) => existing.has(id));
      const former = !hasOwn && formers.has(formerId(question)) ? formerId(question) : undefined;
      return { name, isPartial: question.isPartial, ...prepareChoice(question, former, now) };
    });
    const stored = await store.findKeys([...new Set(pending.flatMap(({ ids }) => ids))]);
    const owners = new Map(stored.map((row) => [row.key, row]));
    for (const { name, isPartial, choose } of pending) {
      const choice = choices.get(name) ?? choose((id) => owners.get(id) ?? recent.get(id));
      for (const key of choice.learnt) recent.set(key, { key, issueId: choice.issueId, time: now });
      // The whole record that follows a partial one may belong elsewhere.
      if (!isPartial) choices.set(name, choice);
      answers.set(name, choice);
    }
  }

  /** A bug that comes back after its former issue was resolved has regressed, wherever it is now counted. */
  async function settle({ issueId, splitFrom }: Choice): Promise<void> {
    const former = splitFrom && (await store.getIssue(splitFrom));
    if (!former) return;
    // Another of its bugs may have come back first.
    const [mark] = former.state === 'regressed' ? await store.findKeys([formerKey(former.id, 'resolved')]) : [];
    const at = former.state === 'resolved' ? former.lastSeen : mark?.time;
    if (at !== undefined) await store.setStates([{ id: issueId, state: 'resolved', at, condition: former.condition }]);
  }

  return async (ungrouped, now) => {
    const questions = new Map<string, Question>();
    const answers = new Map<string, Choice>();
    const names = ungrouped.map((event) => {
      const question = questionOf(event);
      if (!question) return undefined;
      const name = nameOf(question);
      const choice = choices.get(name);
      if (choice) answers.set(name, choice);
      else questions.set(name, question);
      return name;
    });
    if (questions.size > 0) await answer(questions, answers, now);

    const made = names.map((name) => (name ? answers.get(name) : undefined));
    const events = ungrouped.map((event, index) => {
      const issueId = made[index]?.issueId ?? idOf(event.resource.service, event.fingerprint);
      return Object.assign(event, {
        issueId,
        grouping: 2 as const,
        splitFrom: made[index]?.splitFrom,
        groupedAs: undefined,
      });
    });

    async function keep(...[admitted, append]: Parameters<Grouped['keep']>): Promise<void> {
      const kept = new Set(
        made.filter((choice, index) => choice && admitted[index]!.issueId === choice.issueId) as Choice[],
      );
      const keys = [...kept].flatMap(({ issueId, learnt }) => learnt.map((key) => ({ key, issueId, time: now })));
      const split = [...kept].filter(({ splitFrom }) => splitFrom);
      // With its keys an issue is no longer known to be split, so they wait until it has its state.
      await append({ events: admitted, keys: split.length > 0 ? [] : keys });
      for (const choice of split) await settle(choice);
      if (split.length > 0) await append({ events: [], keys });
      for (const choice of kept) Object.assign(choice, { learnt: [], splitFrom: undefined });
    }
    return { events, keep };
  };
}
