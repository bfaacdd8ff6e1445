/** Loads `source-map-support` on first use. */
export function loadSupport(): {
  install(options: {
    environment: 'node';
    handleUncaughtExceptions: boolean;
    overrideRetrieveSourceMap: boolean;
    retrieveSourceMap(file: string): { url: string; map: object } | null;
  }): void;
};
