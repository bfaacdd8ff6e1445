import fc from 'fast-check';
import { expect, test } from 'vitest';
import { originInView } from './origin-in-view.ts';
import { stackText } from './stack-text.ts';

const library = (index) => ({
  function: `Layer.handle${index}`,
  file: `node_modules/router/lib/layer-${index}.js`,
  line: 9,
  column: 1,
});
const own = (name) => ({ function: name, file: `src/${name}.ts`, line: 3, column: 7, inApp: true });
const layer = (message, above, name) => ({
  type: 'Error',
  message,
  frames: [...Array.from({ length: above }, (_, index) => library(index)), own(name), library(99)],
});
const chain = (layers) => ({
  v: 1,
  layers: layers.map((each, index) => (index ? { ...each, parent: index - 1 } : each)),
});

test('a stack whose origin is in view stays whole', () => {
  const report = chain([layer('load', 2, 'outer'), { ...layer('root', 0, 'origin'), framesOmitted: 3 }]);
  expect(stackText(originInView(report), 32_000)).toBe(stackText(report, 32_000));
});

test('the first 2,048 bytes show the outermost error, the root cause and its origin', () => {
  const shape = fc.tuple(fc.nat(8000), fc.nat(48));
  fc.assert(
    fc.property(fc.array(shape, { maxLength: 99, size: 'max' }), shape, (outer, [length, above]) => {
      const layers = outer.map(([long, frames], index) => layer(`step ${index} ${'é'.repeat(long)}`, frames, 'outer'));
      const report = chain([...layers, layer(`the root ${'x'.repeat(length)}`, above, 'origin')]);
      const shown = Buffer.from(stackText(originInView(report), 32_000)).toString('utf8', 0, 2048);
      expect(shown).toMatch(/^Error: (step 0|the root)/);
      expect(shown).toMatch(/Error: the root[^]*at origin \(src\/origin\.ts:3:7\)/);
    }),
    { seed: 1, numRuns: 100 },
  );
});
