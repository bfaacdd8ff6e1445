import { safely } from '@tracefault/core/internal';
import { patch } from '../page/patch.ts';
import { type Call, HEADER, startCall } from './call.ts';

/** Leaves a breadcrumb for each XHR, and puts `traceparent` on those that are to get it. */
export function watchXhr(): void {
  const opened = new WeakMap<XMLHttpRequest, { call?: Call; header?: string }>();
  const xhr = globalThis.XMLHttpRequest?.prototype;

  patch(xhr, 'open', ([method, url]: [string, string], request: XMLHttpRequest, script) => {
    const end = (): void => {
      const { call, header } = opened.get(request)!;
      if (request.readyState !== 4) return;
      // To ask for one header that is not exposed would write a complaint to the console.
      const timing = /^server-timing:.*/im.exec(request.getAllResponseHeaders())?.[0];
      call?.end({ status: request.status, outcome: request, sent: header, timing });
    };
    // This comes before `load` and `error`, where the app's handlers may throw.
    if (!opened.has(request)) request.addEventListener('readystatechange', () => safely(end), true);
    opened.set(request, { call: safely(() => startCall('xhr', method, url, script)) });
  });
  patch(xhr, 'setRequestHeader', ([name, value]: [string, string], request: XMLHttpRequest) => {
    if (name.toLowerCase() === HEADER) opened.get(request)!.header = value;
  });
  patch(xhr, 'send', (_, request: XMLHttpRequest) => {
    const { call, header } = opened.get(request)!;
    // OpenTelemetry's instrumentation, known by this mark, is about to add its own, and XHR would join the two.
    if (header || (request as { send: { __wrapped?: boolean } }).send.__wrapped) return;
    const value = call?.trace();
    if (value) request.setRequestHeader(HEADER, value);
  });
}
