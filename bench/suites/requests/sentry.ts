// Sentry's one line: its defaults, with the loopback server in SENTRY_DSN.
import { init } from '@sentry/node';

init();
