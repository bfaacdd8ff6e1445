// `node --require @tracefault/node/register app.js` reports with the settings in the `OTEL_*` variables.
import { init } from './init/init.ts';
import { anchorPreload } from './config/preload.ts';

anchorPreload();
init();
