// How the extension starts: in a folder that is not trusted, beside clangd, and with a server that cannot run.

import assert from "node:assert/strict";
import { afterEach, describe, test } from "node:test";

import { eventually } from "./window.mjs";
import { Workbench } from "./workbench.mjs";

const SOURCE = "int half(unsigned char byte) {\n  int result = byte / 2;\n  return result;\n}\n";
const MISSING_SERVER = { "boundwise.server.path": "/no/such/boundwise" };

describe("starting", () => {
  const workbench = new Workbench();
  afterEach(() => workbench.close());

  test("it works in Restricted Mode, where the folder cannot choose the server", async () => {
    const files = { "half.c": SOURCE, ".vscode/settings.json": JSON.stringify(MISSING_SERVER) };
    const window = await workbench.open(files, { "security.workspace.trust.enabled": true });
    await window.statusItems.filter({ hasText: "Restricted Mode" }).waitFor();
    await eventually(async () => assert.match((await window.line("int result")).hint, /result ∈ \[0, 127\]/));
  });

  test("beside clangd it shows its own findings, at the severity set, and no syntax error", async () => {
    const source = "int broken(void) { return 1 +; }\nvoid check(int x) { /*@ assert x > 0; */ }\n";
    const settings = { "boundwise.severity.unprovedAssert": "warning" };
    const window = await workbench.open({ "two.c": source }, settings, ["llvm-vs-code-extensions.vscode-clangd"]);
    await eventually(async () => assert.deepEqual((await window.line("assert x")).squiggles, ["warning"]));
    assert.deepEqual((await window.line("broken")).squiggles, []);
  });

  test("a server that cannot start is named, with the remedy", async () => {
    const window = await workbench.open({ "half.c": SOURCE }, MISSING_SERVER);
    const message = await window.notifications.filter({ hasText: "boundwise" }).innerText();
    assert.match(message, /cannot start: \/no\/such\/boundwise does not exist\. Correct the setting/);
    assert.match(await window.statusItem.innerText(), /stopped/);
    await window.screenshot("cannot-start");
  });
});
