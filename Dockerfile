# One image for every service and command. docs/deploying.md says how to run it.
# Debian rather than Alpine, because the ONNX runtime and the embedded PostgreSQL need glibc.
FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit
COPY . .
# The ONNX runtime comes with 220 MB of libraries for other systems.
RUN npm run build \
  && npm prune --omit=dev --ignore-scripts --no-audit \
  && rm -rf node_modules/onnxruntime-node-cpu/bin/napi-v6/darwin node_modules/onnxruntime-node-cpu/bin/napi-v6/win32

FROM node:24-bookworm-slim
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/prisma /app/prisma
COPY --from=build /app/dist /app/dist
# Besides /tmp, only these two are written to. A new volume takes its owner from them.
RUN ln -s /app/dist/apps/cli/main.js /usr/local/bin/dialtrace \
  && install -d -o 1000 -g 1000 /cache /data
ENV NODE_ENV=production XDG_CACHE_HOME=/cache DIALTRACE_HOME=/data/store
# The ONNX runtime would otherwise report its use to Microsoft, and keep a database for that in the shared cache.
ENV ORT_DISABLE_TELEMETRY=1
WORKDIR /data
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080 9464
ENTRYPOINT ["dialtrace"]
CMD ["--help"]
