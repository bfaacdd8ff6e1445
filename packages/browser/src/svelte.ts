export { type HookInput, handleError } from './frameworks/svelte.ts';
