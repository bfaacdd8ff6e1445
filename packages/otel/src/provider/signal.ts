import { read, readText } from '@tracefault/core/internal';
import type { ReportingOptions } from '../pipeline/options.ts';

/** The signal that `OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN` asks for. `logs/dup` means both, as does nothing. */
export function signalFromEnvironment(): ReportingOptions['signal'] {
  const value = readText(read(read(globalThis, 'process'), 'env'), 'OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN') ?? '';
  const choices = value.toLowerCase().split(/[\s,"']+/);
  return choices.includes('logs') && !choices.includes('logs/dup') ? 'log' : 'both';
}
