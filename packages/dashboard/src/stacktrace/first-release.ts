// The first release read fewer languages and knew fewer libraries. Its issues are found by what it made of a stack.
import type { Frame, Layer } from '@tracefault/core';
import type { Known } from './dialect.ts';
import { type ParsedStacktrace, dialectOf, parseStacktrace } from './parse.ts';

const JAVA_LIBRARY =
  /^(?:javax?|jakarta|jdk|sun|com\.sun|kotlinx?|scala|reactor|io\.(?:netty|grpc|opentelemetry)|org\.(?:apache|springframework|hibernate|eclipse|junit))\./;
const PYTHON_LIBRARY = /^<frozen |[\\/](?:site-packages|dist-packages|lib[\\/]python[\d.]+|Python\d+[\\/]Lib)[\\/]/;

const WAS_APP: Record<string, (frame: Frame) => boolean> = {
  java: (frame) => !JAVA_LIBRARY.test(frame.function ?? ''),
  python: (frame) => !PYTHON_LIBRARY.test(frame.file),
};

function classify(layers: Layer[], isApp: (frame: Frame) => boolean): Layer[] {
  return layers.map((layer) => ({
    ...layer,
    frames: layer.frames?.map((frame) => ({ ...frame, inApp: isApp(frame) })),
  }));
}

/** The layers that the first release made of a text that is now read as `parsed`. */
export function asFirstRead({ layers, dialect }: ParsedStacktrace, text: string, known: Known): Layer[] {
  if (!dialect) return layers;
  const wasApp = WAS_APP[dialect.language];
  // Its fingerprint rests on the first frame of the app alone.
  const withOrigin = (layer: Layer): Layer => ({ ...layer, frames: [layer.frames?.find(wasApp!) ?? []].flat() });
  if (wasApp) return classify(layers.map(withOrigin), wasApp);
  if (known.language === dialect.language) return [{ type: known.type, message: known.message }];
  return parseStacktrace(text, { ...known, language: 'nodejs' }).layers;
}

/** What is made today of the layers that the first release has stored, and of the text that it could not parse. */
export function readAgain(layers: Layer[], text: string | undefined, language: string | undefined): ParsedStacktrace {
  const files = layers.flatMap(({ frames = [] }) => frames.map(({ file }) => file));
  if (files.length === 0 && layers.length === 1) return parseStacktrace(text ?? '', { ...layers[0]!, language });
  const isPython = files.some((file) => file.endsWith('.py'));
  const isJava = files.some((file) => /\.(?:java|kt|scala|groovy|clj)$/.test(file));
  const dialect =
    dialectOf(language) ?? dialectOf(isPython ? 'python' : undefined) ?? dialectOf(isJava ? 'java' : undefined);
  return { layers: dialect?.isApp ? classify(layers, dialect.isApp) : layers, dialect };
}
