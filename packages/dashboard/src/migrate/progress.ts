/** Hears how far a stage has come. */
export type Progress = (stage: string, done: number, total: number) => void;

const EVERY_MS = 2000;

/** A count with thousands separators. */
export const formatCount = (count: number): string => count.toLocaleString('en');

/** Writes a line when a stage first reports, every two seconds after that, and when it is complete. */
export function createProgress(write: (line: string) => void): Progress {
  let last = { stage: '', done: 0, time: 0 };
  return (stage, done, total) => {
    const isTooSoon = done < total && Date.now() - last.time < EVERY_MS;
    if (stage === last.stage && (done === last.done || isTooSoon)) return;
    last = { stage, done, time: Date.now() };
    write(`${stage}: ${formatCount(done)} of ${formatCount(total)}`);
  };
}
