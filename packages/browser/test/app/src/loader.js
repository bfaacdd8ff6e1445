import { capture, init } from '@tracefault/browser/loader';

window.tracefault = { capture, init };
