import type { Debugger } from 'node:inspector';
import { toPath } from './paths.ts';

/** A script as the engine runs it. */
export interface RunningCode {
  text: string;
  /** Its `sourceMappingURL`, which a loader that compiles in memory fills with the map itself. */
  mapUrl: string | undefined;
}

/**
 * The code that runs under a file's name, which a loader such as ts-node's has made of that file and keeps nowhere else.
 * The engine's debugger is asked inside this process, with no port. It throws where that is not allowed.
 */
export function readRunningCode(path: string, root: string): RunningCode | undefined {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  let script: Debugger.ScriptParsedEventDataType | undefined;
  let running: RunningCode | undefined;
  session.connect();
  try {
    session.on('Debugger.scriptParsed', ({ params }) => {
      if (toPath(params.url, root) === path) script = params;
    });
    // Within one thread, each call is answered before it returns.
    session.post('Debugger.enable');
    if (!script) return undefined;
    const { scriptId, sourceMapURL: mapUrl } = script;
    session.post('Debugger.getScriptSource', { scriptId }, (error, result) => {
      if (!error) running = { text: result.scriptSource, mapUrl };
    });
    return running;
  } finally {
    session.disconnect();
  }
}
