import { Router, static as serveFiles } from 'express';

const settings = { endpoint: process.env.OTEL_EXPORTER_OTLP_ENDPOINT };

/** The page that Vite built, and a script that tells it where to report. */
export const storefront: Router = Router()
  .get('/settings.js', (_, response) => void response.type('js').send(`var settings = ${JSON.stringify(settings)};`))
  .use(serveFiles('dist/storefront'));
