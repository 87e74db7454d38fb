// Packs the extension and a built server into a .vsix for this machine's platform. `cargo xtask install` and
// `cargo xtask dist` run it, and give it the folder of the server's third-party notices.
// The contents are laid out in out/ first, which `code --extensionDevelopmentPath` can also load.

import { cp, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

import { noticesOf } from "./notices.mjs";

const [server, serverNotices, vsix] = process.argv.slice(2);
if (vsix === undefined) {
  console.error("usage: node package.mjs SERVER NOTICES VSIX");
  process.exit(2);
}

const extension = import.meta.dirname;
const repository = join(extension, "../..");
const out = join(extension, "out");

await rm(out, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: extension,
  entryPoints: [join(extension, "src/extension.ts")],
  outfile: join(out, "extension.js"),
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
for (const name of ["package.json", "README.md", "icon.png", "walkthrough"]) {
  await cp(join(extension, name), join(out, name), { recursive: true });
}
await cp(join(repository, "examples/tour.c"), join(out, "walkthrough/tour.c"));
await cp(server, join(out, "server", process.platform === "win32" ? "boundwise.exe" : "boundwise"));

const licences = ["LICENSE-MIT", "LICENSE-APACHE"].map((name) => readFile(join(repository, name), "utf8"));
const choice = "You may use boundwise under either of these two licences.\n";
await writeFile(join(out, "LICENSE.txt"), [choice, ...(await Promise.all(licences))].join("\n"));
const notices = join(out, "third-party-notices");
await cp(serverNotices, notices, { recursive: true });
await writeFile(join(notices, "npm-packages.txt"), await noticesOf(metafile, extension));
// vsce warns unless this file exists, though out/ holds nothing to leave out.
await writeFile(join(out, ".vscodeignore"), "");

await mkdir(dirname(vsix), { recursive: true });
await createVSIX({
  cwd: out,
  packagePath: resolve(vsix),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
