// The pages use this file too, so it needs nothing of Node.
import type { Place } from '../store/issue.ts';

/** Whether one place comes before another. Every order is descending. */
export const isBefore = (a: Place, b: Place): boolean => a.value > b.value || (a.value === b.value && a.id > b.id);
