import { defineConfig } from 'tsdown';
import { base, oneCopyInNode, output } from '../../tsdown.base.ts';

/** Bundlers drop unused files whole. With these two in one, a bundle has `Fault` with its methods, or neither. */
const FAULT = /src[\\/](fault[\\/]fault|print[\\/]fault-methods)\.ts$/;
const BELOW_FAULT = /src[\\/](value|settings|redact|config|stack|fault|inspect|libraries|report|print)[\\/][\w-]+\.ts$/;

export default defineConfig({
  ...base,
  entry: ['src/index.ts', 'src/index.node.ts', 'src/internal.ts'],
  platform: 'neutral',
  plugins: [oneCopyInNode],
  outputOptions: output({
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [
        { name: 'fault', test: FAULT, priority: 1 },
        { name: 'report', test: BELOW_FAULT },
      ],
    },
  }),
  inputOptions: { ...base.inputOptions, preserveEntrySignatures: 'allow-extension' },
});
