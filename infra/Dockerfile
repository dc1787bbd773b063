# Only the manifests, so that the installs below stay cached until a dependency changes.
FROM node:24-slim AS manifests
WORKDIR /app
COPY . .
# COPY keeps the clone's modes, which under a strict umask would lock out the user `node`.
RUN find . -type f ! -name package.json ! -name package-lock.json -delete \
  && find . -mindepth 1 -type d -empty -delete \
  && chmod -R a+rX .

FROM node:24-slim AS install
WORKDIR /app
COPY --from=manifests /app .
RUN npm ci --ignore-scripts

FROM install AS production-install
# The optional packages are mostly the Postgres that `npm start` brings.
RUN npm prune --omit=dev --omit=optional --ignore-scripts \
  && rm -rf node_modules/onnxruntime-node/bin/*/darwin node_modules/onnxruntime-node/bin/*/win32 \
    node_modules/@undertone/testing packages/testing

FROM install AS build
COPY . .
RUN npm run build \
  && rm -rf node_modules */*/node_modules packages/*/src services/*/src infra/*/src \
    packages/dashboard/web packages/dashboard/build.ts packages/testing scripts tsconfig*.json \
  && chmod -R a+rX .

FROM node:24-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=production-install /app .
COPY --from=build /app .
RUN ln -s /app/bin/undertone.js /usr/local/bin/undertone
USER node
ENTRYPOINT ["node", "/app/bin/undertone.js"]
CMD ["--help"]
