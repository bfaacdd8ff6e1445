import { safely } from '@tracefault/core/internal';
import { existsSync } from 'node:fs';
import { embeddedText, isAppFile } from '../frames/map-frames.ts';
import type { Generated, Lookup, Origin } from '../frames/origin.ts';
import { isOtherBuild } from '../frames/other-build.ts';
import type { SourceText } from '../source/text.ts';
import { decoded } from '../source/url.ts';
import { Cache } from './cache.ts';
import { hasChanged, stampOf } from './changes.ts';
import { displayPath, isRemote, resolveReference, toPath } from './paths.ts';
import type { RawFrame } from './raw-frames.ts';
import type { AppFiles } from './root.ts';
import type { RunningCode } from './running-code.ts';
import { ORIGINAL, canHoldCall, loadScript, runsAsWritten, toRunningScript, type Script } from './script.ts';

const NOT_ITS_CODE = 'the process that had this error has ended, and its code has changed since';
const REPLACED = 'the source map is stale: the script changed after the process started';
const MAX_CACHED = 192 * 2 ** 20;
const SAME_BUILD_MS = 2000;
const PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/** A script, and whether it had changed since the process started when it was read. */
type Loaded = Script & { isChanged?: boolean };

type ScriptMap = NonNullable<Script['map']>;

/** The process whose frames are looked up. */
export interface FrameSource extends AppFiles {
  /** Asks its engine for the code that runs under a file's name. Absent where that process has ended. */
  readRunningCode?: (path: string) => RunningCode | undefined;
}

/** Finds the origins of raw frames among the files of an app. */
export function createDiskLookup({ root, main, startedAt, readRunningCode }: FrameSource): Lookup {
  const scripts = new Cache<Loaded | undefined>(MAX_CACHED, (script) => script?.size ?? 0);
  const load = (path: string): Loaded | undefined =>
    scripts.get(path, () => {
      const script = loadScript(path, root);
      return script && { ...script, isChanged: hasChanged(path, startedAt) };
    });
  const loadRunning = (path: string): Script | undefined =>
    scripts.get(`running ${path}`, () => {
      const code = readRunningCode?.(path);
      return code && toRunningScript(code, path);
    });

  function sourcePath(file: string, map: ScriptMap): string | undefined {
    // webpack names sources from the folder that it ran in, which for a dependency is not the app's.
    const project = PACKAGE.exec(map.path)?.[0] ?? root;
    const path = resolveReference(file, map.path, project);
    // The format says that sources are URLs, but most tools write plain paths.
    const isEncoded = path?.includes('%') && !isRemote(path, root) && !existsSync(path);
    return isEncoded ? resolveReference(decoded(file), map.path, project) : path;
  }

  function embeddedIn(map: ScriptMap | undefined, path: string): SourceText | undefined {
    const file = map?.resolver.files().find((source) => sourcePath(source, map) === path);
    return map && file !== undefined ? embeddedText(map.resolver, file) : undefined;
  }

  function generated(script: Loaded, map: ScriptMap, line: number, column: number): Generated {
    return {
      resolver: map.resolver,
      script: script.text,
      locate(file) {
        const path = sourcePath(file, map);
        return path === undefined ? file : displayPath(path, root);
      },
      read(position) {
        const path = sourcePath(position.file, map);
        const source = path === undefined ? undefined : load(path);
        if (!source || source === script || (source.isChanged && !script.isChanged)) return undefined;
        if (source.modified <= map.modified + SAME_BUILD_MS) return source.text;
        // Newer than the build, so perhaps edited: trust it only if the expected word is still in place.
        const expected = position.name ?? script.text.word(line, column);
        return expected && source.text.word(position.line, position.column) === expected ? source.text : undefined;
      },
    };
  }

  /** A file without a map is mostly the code that runs. Where a loader may have compiled it, the engine is asked. */
  function originWithoutMap(path: string, script: Script, { line = 1, column = 1, rewritten }: RawFrame): Origin {
    const asWritten = { text: script.text, mapped: ORIGINAL.test(path) };
    const fits = canHoldCall(script, line, column);
    const isCertain = rewritten ? fits || column === 1 : fits && !asWritten.mapped;
    // Bun and Deno map their stacks themselves.
    if (isCertain || !isAppFile(path) || process.versions.bun || process.versions.deno) return asWritten;

    if (!readRunningCode) return { reason: 'a loader may have compiled this file, in a process that has ended' };
    const running = loadRunning(path);
    if (!running || !canHoldCall(running, line, column)) return asWritten;
    if (running.map) return { ...generated(running, running.map, line, column), read: () => script.text };
    // Node strips types by blanking them out.
    const isInPlace = running.text.line(line)?.length === script.text.line(line)?.length;
    return isInPlace ? asWritten : { reason: 'the code that runs is not the file on disk, and has no source map' };
  }

  /** The origin in a file that is no longer the code that runs. One that has changed may still have been loaded after that. */
  function originIfReplaced(
    path: string,
    script: Script,
    { line = 1, column = 1, rewritten }: RawFrame,
  ): Origin | undefined {
    const running = safely(() => loadRunning(path));
    const stale = rewritten && !script.map ? { text: undefined, mapped: ORIGINAL.test(path) } : { reason: REPLACED };
    if (!running) {
      const isDeployed = path === main || (rewritten && !script.map && main !== undefined && load(main)?.isChanged);
      const cannotBe = !!(script.map ?? script.reason) && !rewritten && !canHoldCall(script, line, column);
      return isDeployed || cannotBe ? stale : undefined;
    }
    if (runsAsWritten(running, script)) return undefined;
    const text = embeddedIn(running.map, path);
    if (!text) return stale;
    return rewritten ? { text, mapped: true } : generated(running, running.map!, line, column);
  }

  function originOf(path: string, frame: RawFrame): Origin {
    const { line, column = 1, stamp, rewritten } = frame;
    if (line === undefined) return { text: undefined };
    const mayBeOtherCode = !readRunningCode && (!stamp || stamp !== stampOf(path));
    if (mayBeOtherCode) return rewritten ? { text: undefined, mapped: ORIGINAL.test(path) } : { reason: NOT_ITS_CODE };
    const script = load(path);
    if (!script) {
      // Something else has mapped this frame, to a file that was not deployed.
      const text = main && rewritten ? embeddedIn(load(main)?.map, path) : undefined;
      return { text, mapped: text !== undefined || ORIGINAL.test(path) };
    }
    const { map, reason, text } = script;
    // A dependency without a map shows nothing of its file.
    const replaced = script.isChanged && (map ?? isAppFile(path)) && originIfReplaced(path, script, frame);
    if (replaced) return replaced;
    if (reason) return { reason, debugId: script.debugId };
    if (!map) return originWithoutMap(path, script, frame);

    // A file that was compiled in place has the same name before and after mapping.
    const own = rewritten ? embeddedIn(map, path) : undefined;
    if (own) return { text: own, mapped: true };
    if (isOtherBuild(map.resolver, text, line, column)) {
      return { reason: 'the source map is stale: it does not fit the script; build both together' };
    }
    return generated(script, map, line, column);
  }

  return (frame) => {
    const path = toPath(frame.file, root);
    if (path === undefined) return undefined;
    const file = displayPath(path, root);
    const origin = originOf(path, frame);
    // Many packages are published with the comment but without the map, which the app's author cannot help.
    return 'reason' in origin && !isAppFile(file) ? { file, text: undefined } : { ...origin, file };
  };
}
