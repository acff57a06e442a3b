// Runs the Dockerfile's steps without a Docker engine, each stage in a clean Debian root, and tries the result.
// Usage, as root: node scripts/check-dockerfile.mjs [ROOT]
// ROOT is a finished `debootstrap --variant=minbase bookworm`; without it, one is made.
// That root plus this machine's Node in /usr/local stands in for the node:20-bookworm-slim image.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import process from "node:process";

const project = resolve(import.meta.dirname, "..");
const work = mkdtempSync(join(tmpdir(), "wirelens-image-"));
const run = (program, ...parameters) =>
  execFileSync(program, parameters, {
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  });
const say = (text) => process.stdout.write(`${text}\n`);

/** Runs a command in a stage. Its mounts are private, and vanish with it. */
function inStage({ root, user, directory, environment }, command, { isolate = [], prefix = [] } = {}) {
  const enter = `mount -t proc proc "$0/proc" && { [ ${isolate.length} = 0 ] || ip link set lo up; } && exec "$@"`;
  const inside = [
    "chroot",
    `--userspec=${user}`,
    root,
    "env",
    "-i",
    "-C",
    directory,
    ...environment,
    ...command,
  ];
  return run("unshare", "--mount", ...isolate, "sh", "-c", enter, root, ...prefix, ...inside);
}

function baseImage() {
  const root = join(work, "base");
  if (process.argv[2]) run("cp", "-a", process.argv[2], root);
  else run("debootstrap", "--variant=minbase", "bookworm", root);
  const prefix = dirname(dirname(process.execPath));
  for (const part of ["bin/node", "include/node", "lib/node_modules/npm"]) {
    mkdirSync(dirname(join(root, "usr/local", part)), { recursive: true });
    run("cp", "-aL", join(prefix, part), join(root, "usr/local", part));
  }
  symlinkSync("../lib/node_modules/npm/bin/npm-cli.js", join(root, "usr/local/bin/npm"));
  for (const file of ["/etc/hosts", "/etc/resolv.conf"]) copyFileSync(file, join(root, file));
  const environment = ["PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "DEBIAN_FRONTEND=noninteractive"];
  if (process.env.NODE_EXTRA_CA_CERTS) {
    copyFileSync(process.env.NODE_EXTRA_CA_CERTS, join(root, "etc/extra-ca.pem"));
    environment.push("NODE_EXTRA_CA_CERTS=/etc/extra-ca.pem");
  }
  const image = { root, user: "root", directory: "/", environment };
  inStage(image, ["useradd", "--create-home", "--uid", "1000", "node"]);
  return image;
}

function copy(stage, stages, operands) {
  const from = /^--from=(.*)/.exec(operands[0]);
  const [source, target] = operands.slice(from ? 1 : 0);
  const ignored = from ? [] : readFileSync(join(project, ".dockerignore"), "utf8").trim().split("\n");
  const destination = join(stage.root, resolve(stage.directory, target));
  mkdirSync(destination, { recursive: true });
  const archive = join(work, "copy.tar");
  run(
    "tar",
    "-cf",
    archive,
    ...ignored.map((name) => `--exclude=./${name}`),
    "-C",
    join(from ? stages.get(from[1]).root : project, source),
    ".",
  );
  run("tar", "-xf", archive, "--no-same-owner", "-C", destination);
}

function build() {
  const base = baseImage();
  const stages = new Map();
  let stage;
  const text = readFileSync(join(project, "Dockerfile"), "utf8");
  for (const [line, instruction, rest] of text.replaceAll("\\\n", "").matchAll(/^([A-Z]+) (.*)/gm)) {
    say(line);
    if (instruction === "FROM") {
      stage = { ...base, root: join(work, `stage-${stages.size}`) };
      stages.set(rest.split(" AS ")[1], stage);
      run("cp", "-a", base.root, stage.root);
    } else if (instruction === "WORKDIR") {
      stage.directory = rest;
      mkdirSync(join(stage.root, rest), { recursive: true });
    } else if (instruction === "RUN") inStage(stage, ["sh", "-c", rest]);
    else if (instruction === "COPY") copy(stage, stages, rest.split(" "));
    else if (instruction === "ENV") stage.environment = [...stage.environment, rest];
    else if (instruction === "USER") stage.user = rest;
    else if (instruction === "ENTRYPOINT" || instruction === "CMD") stage[instruction] = JSON.parse(rest);
    else assert.fail(`this check does not know ${instruction}`);
  }
  return stage;
}

function tryOut(image) {
  const wirelens = (parameters, options) => inStage(image, [...image.ENTRYPOINT, ...parameters], options);
  assert.notEqual(inStage(image, ["id", "-u"]).trim(), "0");
  assert(!existsSync(join(image.root, "usr/bin/g++")));
  assert.match(wirelens(image.CMD), /dissect/);
  copyFileSync(join(project, "captures/demo.pcapng"), join(image.root, image.directory, "demo.pcapng"));
  const withoutCapability = { prefix: ["setpriv", "--bounding-set=-net_raw"] };
  assert.match(
    wirelens(["dissect", "demo.pcapng", "-T", "fields", "-e", "dns.qry.name"], withoutCapability),
    /www\.example\.test/,
  );
  const sender =
    'for i in $(seq 100); do echo hi >/dev/udp/127.0.0.1/7777; sleep 0.1; done 2>/dev/null >&2 & "$@"; kill $!';
  for (const backend of ["cap", "tcpdump"]) {
    const command =
      `wirelens sniff --backend ${backend} -i lo -f udp -c 1 -a duration:10 -T fields -e udp.dstport`.split(
        " ",
      );
    assert.equal(
      inStage(image, ["bash", "-c", sender, "bash", ...command], { isolate: ["--net"] }),
      "7777\n",
    );
  }
}

try {
  tryOut(build());
  say(
    "The image dissects a file without capabilities, and sniffs with cap and tcpdump as a user other than root.",
  );
} finally {
  rmSync(work, { recursive: true });
}
