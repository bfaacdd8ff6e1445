// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would load it at start-up
exports.loadSupport = () => require('source-map-support');
