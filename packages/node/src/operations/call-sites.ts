// A driver makes its errors as replies come in, so their stacks show nothing of the app that has asked.
import { type FrameReader, readText } from '@tracefault/core/internal';

/** For the error of a failed call, an object whose stack is that of the call. */
export const callSites = new WeakMap<object, object>();

/** Enough to reach the app below our frames, a driver's and an ORM's. */
const CALL_FRAMES = 24;
/** How many of those can be ours. */
const OUR_FRAMES = 8;
const OUTSIDE_APP = /node_modules[\\/]|node:|<anonymous>|\(index \d+\)|\(native\)/;

/** Notes the running code's stack. It becomes text only if it is read. */
export function captureCallSite(): object {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', CALL_FRAMES);
  const site = new Error();
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return site;
}

const framesOf = (error: unknown): string[] => readText(error, 'stack')?.match(/^ +at .*/gm) ?? [];
const isOfApp = (frame: string): boolean => !OUTSIDE_APP.test(frame);
const fileOf = (frame = ''): string => frame.replace(/^.*[( ]|:\d+:\d+\)?$/g, '');

/** An error with the frames of a call, apart from ours, if it has one of the app's. */
function errorAt(site: object): Error | undefined {
  const all = framesOf(site);
  const isOurs = (index: number): boolean => fileOf(all[index]) === fileOf(all[0]);
  // A single frame between ours is that of a helper from another of our packages.
  const frames = all.filter(
    (_, index) => !isOurs(index) && !(isOurs(index - 1) && isOurs(index + 1) && index < OUR_FRAMES),
  );
  return frames.some(isOfApp) ? Object.assign(new Error(), { stack: ['Error', ...frames].join('\n') }) : undefined;
}

/** Has a reader take a failed call's frames from the place of the call, where its error has none of the app. */
export function withCallSites(readFrames: FrameReader): FrameReader {
  return (error, redact) => {
    const site = callSites.get(error as object);
    const placed = site && !framesOf(error).some(isOfApp) ? errorAt(site) : undefined;
    return readFrames(placed ?? error, redact);
  };
}
