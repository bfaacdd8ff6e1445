export { createResolver, type OriginalPosition, type Resolver } from './resolver/resolver.ts';
