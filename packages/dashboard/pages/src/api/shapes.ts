export type * from '../../../src/api/shapes.ts';
export type { ChosenState } from '../../../src/store/issue.ts';
