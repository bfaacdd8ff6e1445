import type { Layer } from '@tracefault/core';
import { NO_CONNECTION, type Signature, chainFrom, messageShape, partsOf } from '@tracefault/core/internal';
import { type Bug, type Subject, keyOf, known } from './bug.ts';

const DIALLED = /\bdial (?:tcp|udp)[46]?(?:: lookup)? (\S+?):? /;

/** Whether a Go stack only says where an error was recorded. That of a panic, or of pkg/errors, says where it arose. */
export function isRecordedInGo({ report, scene }: Subject): boolean {
  const frames = report.layers[0]!.frames ?? [];
  const hasOrigin =
    frames[0]?.inApp || frames.some((frame) => /^(?:panic|runtime\.gopanic)$/.test(frame.function ?? ''));
  return scene?.language === 'go' && !hasOrigin;
}

/** A wrap says what was being done, in a verb and a noun. What follows is a value, as in `load user alice`. */
function doing({ message }: Layer): string {
  const words = messageShape(message).replace(/^(?:(?:failed|unable) to|could not|cannot|error) /i, '');
  return words.split(' ', 2).join(' ');
}

/** A span's name without the ids in a path. */
function spanShape(name: string): string {
  return name.slice(0, 300).replace(/(?<=^|[\s/])(?!v\d+\b)[^\s/\d]*\d[^\s/]*|\?.*/g, '*');
}

/** The bug of another SDK's error that has no origin: by where it was recorded, and its messages without their values. */
export function stacklessBug({ report, scene = {} }: Subject, signature: Signature): Bug {
  const chain = chainFrom(report, 0).map((index) => report.layers[index]!);
  const host = DIALLED.exec(chain.map(({ message }) => message.slice(0, 300)).join(': '))?.[1];
  if (host) return { ...known([NO_CONNECTION + host]), family: 'host' };

  const hasWraps = chain.length > 1 && (scene.language === 'go' || scene.language === 'rust');
  const said = hasWraps
    ? [`saying ${[...chain.slice(0, -1).map(doing), messageShape(chain.at(-1)!.message)].join(': ')}`]
    : partsOf({ ...signature, sites: [] });
  const code = signature.sites[0]?.name ?? scene.code;
  const where = [scene.span && `in the span ${spanShape(scene.span)}`, code && `recorded in ${code}`];
  return { ...known([...said, ...where.filter((part): part is string => !!part)]), sceneless: keyOf(said).text };
}
