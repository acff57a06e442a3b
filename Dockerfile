FROM node:20-bookworm-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3 libpcap-dev
WORKDIR /build
COPY . .
# cap is optional, so npm would carry on if it failed to compile; loading it makes sure.
RUN npm_config_nodedir=/usr/local npm ci && node -e "require('cap')"
RUN mkdir /package && tar -xzf "$(npm pack --ignore-scripts --silent | tail -n 1)" -C /package --strip-components 1 \
  && npm prune --omit=dev --ignore-scripts && mv node_modules /package/

FROM node:20-bookworm-slim
# Only the two recording programs hold a capability. The process that parses packets holds none,
# and reading files works under --cap-drop ALL.
RUN apt-get update && apt-get install -y --no-install-recommends libpcap0.8 libcap2-bin tcpdump \
  && rm -r /var/lib/apt/lists/* \
  && cp /usr/local/bin/node /usr/local/bin/node-cap \
  && setcap cap_net_raw=ep /usr/local/bin/node-cap cap_net_raw=ep /usr/bin/tcpdump \
  && install -d -o node -g node /data
ENV WIRELENS_CAP_NODE=/usr/local/bin/node-cap
COPY --from=build /package /opt/wirelens
RUN ln -s "/opt/wirelens/$(node -p "require('/opt/wirelens/package.json').bin.wirelens")" /usr/local/bin/wirelens
USER node
WORKDIR /data
ENTRYPOINT ["wirelens"]
CMD ["--help"]
