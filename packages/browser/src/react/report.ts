import type { CaptureOptions } from '@tracefault/otel';
import { captureFromFramework } from '../frameworks/report.ts';

/** What React tells about an error. */
export interface ReactErrorInfo {
  componentStack?: string | null;
}

/** Reports an error under a layer for its components, also where React names none. */
export function reportFromReact(error: unknown, info: ReactErrorInfo, options: CaptureOptions): string {
  return captureFromFramework(error, options, info.componentStack || '\n');
}
