import { hostname } from 'node:os';
import { now, randomHex } from '@tracefault/otel/internal';

// Each running SDK writes to a folder of its own, named `host.pid.random`, so no file is ever shared or locked.

/** How often an owner touches its folder while it holds files. */
export const HEARTBEAT_MS = 5000;

/** The prefix of a folder whose owner has ended in an orderly way. */
export const LEFT = 'left.';

const SILENT_MS = 120_000;

function host(): string {
  return hostname()
    .replace(/[^\w-]/g, '_')
    .slice(0, 64);
}

/** A name for this SDK's own folder. */
export function ownerName(): string {
  return `${host()}.${process.pid}.${randomHex(4)}`;
}

/** Whether a folder's owner is gone, so that its files are anybody's to send. */
export function isAbandoned(name: string, modifiedMs: number): boolean {
  if (name.startsWith(LEFT) || now() - modifiedMs > SILENT_MS) return true;
  const [ownerHost, pid] = name.split('.');
  if (ownerHost !== host()) return false;
  // A restarted container has its predecessor's process id.
  if (Number(pid) === process.pid) return modifiedMs < now() - process.uptime() * 1000;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
