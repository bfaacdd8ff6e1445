// Outside every request and `withContext`, work still comes in pieces: a timer's callback, or an event of a connection.
// Each is a task with breadcrumbs of its own, so that the jobs of a queue do not show each other's.
import { type Notes, registry } from '@tracefault/otel/internal';
import { stackHere } from './lookup.ts';

/** A piece of work outside every scope, with all that follows from it. */
export interface Task extends Notes {
  /** The code that began it, by which the next round of a loop is known. */
  code: string;
  /** The task that led to it. Absent where the main script did. */
  from: Task | undefined;
  /** Whether it may hold the work of several users, as when one read from a connection brings several messages. */
  isShared: boolean;
}

/** Enough to reach the app's own code below the SDK's and a logger's. */
const CALLER_FRAMES = 16;

/** Whether some work is a task, and not a scope. */
export function isTask(work: Notes | undefined): work is Task {
  return work !== undefined && 'isShared' in work;
}

/**
 * A task that begins with the notes of the one that led to it. Where the same code has led to it, as in a poll that
 * sets its own next timer, it is the next job, and begins where that one began.
 */
export function nextTask(running: Task | undefined, code: string, isShared: boolean): Task {
  let from = running;
  for (let each = running; each; each = each.from) {
    if (each.code === code) from = each.from;
  }
  const { breadcrumbs } = from ?? registry.global;
  return { code, from, isShared, context: from?.context, breadcrumbs: [...breadcrumbs] };
}

/** The task for an event whose owner is not known. Until the program has users, it shows the program's lines. */
export function unownedTask(hasUsers: boolean): Task {
  const breadcrumbs = hasUsers ? [] : [...registry.global.breadcrumbs];
  return { code: '', from: undefined, isShared: true, context: {}, breadcrumbs };
}

/** The task that takes a new note. A shared one never changes: only what follows from the note gets to see it. */
export function taskToAddTo(running: Task): Task {
  return running.isShared ? nextTask(running, stackHere(CALLER_FRAMES), true) : running;
}
