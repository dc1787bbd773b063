FROM node:24-slim AS build
WORKDIR /app
COPY . .
RUN npm ci --ignore-scripts && npm run build
# The optional packages are mostly the Postgres that `npm start` brings.
RUN npm prune --omit=dev --omit=optional --ignore-scripts \
  && rm -rf packages/*/src packages/*/web services/*/src infra/*/src scripts

FROM node:24-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app .
RUN ln -s /app/bin/undertone.js /usr/local/bin/undertone
USER node
ENTRYPOINT ["undertone"]
CMD ["--help"]
