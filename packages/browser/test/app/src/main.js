/* global PADDING */
import * as tracefault from '@tracefault/browser';
import { showTotal } from './cart.js';
import * as failures from './failures.js';
import { xhr } from './xhr.js';

Object.assign(window, tracefault, failures, {
  padding: PADDING,
  start(options) {
    const sourcemaps = options.sourcemaps ? () => import('@tracefault/browser/sourcemaps') : undefined;
    window.sdk = tracefault.init({ ...options, sourcemaps });
  },
  startWorker: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
  throwSoon: (message) => void setTimeout(() => failures.fail(message)),
  reject: (reason) => void Promise.reject(reason),
  xhr,
});

document.querySelector('#total').addEventListener('click', showTotal);
document.querySelector('#profile').addEventListener('click', function showProfile() {
  failures.loadProfile(42);
  document.title = 'Profile';
});
document.querySelector('#name').addEventListener('input', ({ target }) => {
  document.querySelector('#preview').textContent = target.value;
});
