import { init } from '@tracefault/browser';
import { fail } from './failures.js';

self.onmessage = ({ data: { options, how } }) => {
  if (options) init(options);
  else if (how === 'throw') fail('thrown in a worker');
  else void Promise.reject(new Error('rejected in a worker'));
};
