export { mapRecord } from './sourcemaps/map-record.ts';
