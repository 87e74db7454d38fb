// Runs a real VS Code workbench (code-server, shown in Chromium) with the packaged extension installed.
//
// Each workbench has its own settings, extensions and project folder, and listens on the loopback address only.
// BOUNDWISE_VSIX names the package to test, and CHROMIUM the browser if it is not on the PATH.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";

import { createVSIX } from "@vscode/vsce";
import { chromium } from "playwright-core";

import { Window } from "./window.mjs";

const target = join(import.meta.dirname, "../../../target");
const modules = join(target, "tools/workbench/node_modules");
const node = join(target, "tools/workbench/bin/node");
const packages = join(target, "test-packages");
const vsix =
  process.env.BOUNDWISE_VSIX ?? join(packages, readdirSync(packages).find((name) => name.endsWith(".vsix")));

const BROWSER_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-first-run",
  "--disable-gpu",
  "--disable-quic",
];

const QUIET_SETTINGS = {
  "breadcrumbs.enabled": false,
  "chat.disableAIFeatures": true,
  "editor.fontSize": 15,
  "editor.hover.above": false,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.stickyScroll.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "window.autoDetectColorScheme": true,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export class Workbench {
  /** What `close` has to undo, the latest step first. */
  #undo = [];

  /**
   * Opens a folder that holds `files` (a map from path to text), with the first of them in the editor.
   * For each id in `standIns`, an empty extension of that id is installed too.
   */
  async open(files, settings = {}, standIns = []) {
    const home = await mkdtemp(join(tmpdir(), "boundwise-vscode-"));
    this.#undo.unshift(() => rm(home, { recursive: true, force: true, maxRetries: 5 }));
    const project = join(home, "project");
    for (const [name, text] of Object.entries(files)) await write(join(project, name), text);
    await write(join(home, "data/User/settings.json"), JSON.stringify({ ...QUIET_SETTINGS, ...settings }));
    // code-server is a remote window, which reads settings of machine scope from here alone.
    await write(join(home, "data/Machine/settings.json"), JSON.stringify(settings));
    const others = await Promise.all(standIns.map((id) => packStandIn(join(home, id), id)));
    const address = await this.#serve(home, [vsix, ...others]);

    const browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS });
    this.#undo.unshift(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1100, height: 900 }, colorScheme: "dark" });
    await page.route(
      (url) => url.host !== address,
      (route) => route.abort(),
    );
    const payload = [["openFile", `vscode-remote://${address}${join(project, Object.keys(files)[0])}`]];
    await page.goto(`http://${address}/?${new URLSearchParams({ folder: project, payload: JSON.stringify(payload) })}`);
    return new Window(page, join(target, "screenshots"));
  }

  async close() {
    for (const step of this.#undo.splice(0)) await step();
  }

  /** Installs the extensions, starts code-server on a free port, and gives its address. */
  async #serve(home, extensions) {
    const command = [
      join(modules, "code-server/out/node/entry.js"),
      ...["--config", join(home, "config.yaml")],
      ...["--user-data-dir", join(home, "data")],
      ...["--extensions-dir", join(home, "extensions")],
      ...["--disable-telemetry", "--disable-update-check"],
    ];
    const env = { ...process.env, HOME: home, EXTENSIONS_GALLERY: "{}" };
    const install = extensions.flatMap((path) => ["--install-extension", path]);
    execFileSync(node, [...command, ...install], { env, stdio: "pipe" });
    const listen = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    const server = spawn(node, [...command, ...listen], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    const exited = once(server, "exit");
    this.#undo.unshift(async () => {
      // The whole process group, which has the extension host and the language server in it.
      if (server.exitCode === null) process.kill(-server.pid, "SIGKILL");
      await exited;
    });
    return new Promise((resolve, reject) => {
      exited.then(() => reject(new Error("code-server ended before it listened")));
      createInterface(server.stdout).on("line", (line) => {
        const address = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(line)?.[1];
        if (address !== undefined) resolve(address);
      });
    });
  }
}

async function write(path, text) {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, text);
}

async function packStandIn(folder, id) {
  const [publisher, name] = id.split(".");
  const manifest = { publisher, name, version: "1.0.0", engines: { vscode: "^1.91.0" }, files: ["package.json"] };
  await write(join(folder, "package.json"), JSON.stringify(manifest));
  const packagePath = `${folder}.vsix`;
  await createVSIX({ cwd: folder, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
  return packagePath;
}

function findBrowser() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "google-chrome"].map((name) => join(folder, name)),
  );
  const browser = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (browser === undefined) throw new Error("Chromium is not on the PATH: install it, or name it in CHROMIUM");
  return browser;
}
