export { type AngularOptions, provideTracefault } from './frameworks/angular.ts';
