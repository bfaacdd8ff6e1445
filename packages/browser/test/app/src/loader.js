import * as loader from '@tracefault/browser/loader';

window.tracefault = loader;
