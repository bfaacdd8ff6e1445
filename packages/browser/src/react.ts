'use client';

export { ErrorBoundary, type ErrorBoundaryProps, type FallbackProps } from './react/boundary.ts';
export { type RootErrorHandlers, rootErrorHandlers } from './react/root.ts';
