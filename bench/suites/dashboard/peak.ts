// Loaded into each server. The system's own high-water mark misses no peak, and includes native memory.
import { readFileSync } from 'node:fs';

function peakKiB(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  // On Linux, maxRSS starts at the size of the parent process.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

process.on('message', () => process.send?.(peakKiB()));
process.on('disconnect', () => process.exit());
