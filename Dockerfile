# The dashboard. It needs TRACEFAULT_TOKEN, and keeps its data in /data.
FROM node:22-slim AS build
WORKDIR /src
COPY . .
RUN node scripts/setup.mjs
RUN mkdir /packed && npm pack -w packages/core -w packages/sourcemaps -w packages/dashboard --pack-destination /packed

FROM node:22-slim
WORKDIR /app
COPY --from=build /packed /packed
RUN npm init --yes && npm install --cache /packed/cache --ignore-scripts --no-audit --no-fund /packed/*.tgz && rm -rf /packed
RUN mkdir /data && chown node /data
ENV TRACEFAULT_HOST=0.0.0.0 TRACEFAULT_PORT=4318 TRACEFAULT_DATA=/data
USER node
VOLUME /data
EXPOSE 4318
HEALTHCHECK --start-period=5m CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.TRACEFAULT_PORT}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/node_modules/@tracefault/dashboard/bin/tracefault.js"]
CMD ["serve"]
