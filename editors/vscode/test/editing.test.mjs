// One sitting at the editor. The tests share a window and run in order, as each start of one takes many seconds.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { eventually } from "./window.mjs";
import { Workbench } from "./workbench.mjs";

const SOURCE = `#include <assert.h>

void fill(int value) {
  int slots[SLOTS];
  for (int i = 0; i <= SLOTS; i++) {
    assert(i < SLOTS);
    slots[i] = value;
  }
}

int count_up(int n) {
  int done = 0;
  while (done < n) done++;
  assert(done == n);
  return done;
}

int span(int low, int high) {
  if (low < 0 || high > 100 || low > high) return 0;
  assert(low < high);
  return high + 1000;
}
`;

const FILES = { "slots.c": SOURCE, "compile_flags.txt": "-DSLOTS=16\n", "vendor/board/pins.h": "#define PINS 8\n" };

describe("editing", () => {
  const workbench = new Workbench();
  let window;
  before(async () => {
    window = await workbench.open(FILES);
    await window.statusItem.waitFor();
    await window.command("View: Close Primary Side Bar");
  });
  after(() => workbench.close());

  const step = (name, steps) => test(name, () => window.attempt(name, steps));
  const hasHint = (code, hint) => eventually(async () => assert.match((await window.line(code)).hint, hint));
  const hasHover = (code, word, text) => eventually(async () => assert.match(await window.hover(code, word), text));
  const hasSquiggles = (code, severities) =>
    eventually(async () => assert.deepEqual((await window.line(code)).squiggles, severities));
  const hasWholePicture = async (code, word) => {
    assert.match(await window.hover(code, word), /fails when/);
    assert.equal(await window.shareOfPictureShown(), 1);
  };

  step("a loop's first line carries its invariant", async () => {
    await hasHint("for (int i", /0 ≤ i ≤ 1[67]/);
  });

  step("hover gives a variable's range", async () => {
    await hasHover("[i] = value", "i", /i ∈ \[0, 15\]/);
  });

  step("hover on a selection gives the range of the expression", async () => {
    await window.select("return high + 1000", "high + 1000");
    await hasHover("return high + 1000", "1000", /high \+ 1000 ∈ \[1001, 1100\]/);
  });

  step("hover on related variables shows their whole picture, under the failed assert's message", async () => {
    await window.screenshot("picture", () => hasWholePicture("(low < high)", "low"));
  });

  step("a hover with no diagnostic is wide enough for its picture", async () => {
    await window.click("int span", "span");
    await eventually(async () => {
      await window.hover("return high + 1000", "high");
      assert.equal(await window.shareOfPictureShown(), 1);
    });
  });

  step("the status bar counts proofs, and says where the flags came from", async () => {
    await eventually(async () => assert.match(await window.statusItem.innerText(), /boundwise: \d+\/\d+ proved/));
    await window.screenshot("status", async () => {
      await window.dismiss();
      await window.statusItem.hover();
      assert.match(await window.hoverBox.innerText(), /Flags\sfrom\scompile_flags\.txt:\s+-DSLOTS=16/);
    });
    await window.statusItem.click();
    await window.listRows.filter({ hasText: "Flags from compile_flags.txt" }).waitFor();
    await window.page.keyboard.press("Escape");
  });

  step("a lens lists the function's open checks, and goes to the one picked", async () => {
    await window.lenses.filter({ hasText: /\d+\sof\s\d+\schecks\sproved/ }).first().click();
    await window.listRows.filter({ hasText: "i < SLOTS" }).waitFor();
    await window.screenshot("lens");
    await window.pick("Line 6");
    await window.statusItems.filter({ hasText: "Ln 6," }).waitFor();
  });

  step("typing a fix takes the squiggle away, and marks the assert as proved", async () => {
    await hasSquiggles("assert(i < SLOTS)", ["error"]);
    await window.replace("i <= SLOTS", "<=", "<");
    await hasSquiggles("assert(i < SLOTS)", []);
    await hasHint("assert(i < SLOTS)", /✓/);
  });

  step("a quick fix writes the precondition that proves an assert", async () => {
    await hasSquiggles("assert(done == n)", ["error"]);
    await hasHover("assert(done == n)", "done", /fails when n = -\d+/);
    await window.click("assert(done == n)", "done");
    await window.quickFix(/requires|precondition/);
    await eventually(() => window.line("//@ requires n >= 0;"));
    await hasSquiggles("assert(done == n)", []);
  });

  step("commands turn the hints off and on, and choose their density", async () => {
    await window.command("boundwise: Toggle Hints");
    await hasHint("for (int i", /^$/);
    await window.command("boundwise: Toggle Hints");
    await hasHint("for (int i", /0 ≤ i/);
    await window.command("boundwise: Choose Hint Density");
    await window.pick("Every fact");
    await eventually(async () => {
      await window.command("boundwise: Choose Hint Density");
      assert.match(await window.listRows.filter({ hasText: "Every fact" }).innerText(), /current/);
    });
    await window.pick("kept short");
  });

  step("a restarted server follows the unsaved text", async () => {
    await window.command("boundwise: Restart Server");
    await window.replace("assert(low < high)", "<", "<=");
    await hasHint("assert(low <= high)", /✓/);
    await hasSquiggles("assert(i < SLOTS)", []);
  });

  step("a syntax error is marked, and the other functions keep their results", async () => {
    await window.replace("return done;", ";", " +;");
    await eventually(async () => assert.notDeepEqual((await window.line("return done")).squiggles, []));
    await hasHint("assert(low <= high)", /✓/);
  });

  step("a quick fix adds the folder of a missing header", async () => {
    await window.click("#include", "#");
    await window.page.keyboard.insertText('#include "pins.h"\n');
    await hasSquiggles("pins.h", ["warning"]);
    await window.click("pins.h", "pins");
    await window.quickFix("vendor/board");
    await window.openTab("slots.c");
    await hasSquiggles("pins.h", []);
  });

  step("source text in a hover stays text", async () => {
    await window.click("#include", "#");
    await window.page.keyboard.insertText('int tag(int n) { return (n & 1) + sizeof "</td><b>*a*</b>"; }\n');
    await hasHover("+ sizeof", "+", /sizeof\s"<\/td><b>\*a\*<\/b>"\s∈/);
  });

  step("the walkthrough opens the tour", async () => {
    await window.command("Welcome: Open Walkthrough...");
    await window.pick("Get started with boundwise");
    await window.walkthroughButtons.filter({ hasText: "Open the Tour" }).click();
    await hasHint("int percent", /percent ∈ \[0, 100\]/);
    await window.goToLine(41);
    await hasHint("assert(sent == size)", /✓/);
    await hasSquiggles("assert(i == n)", ["error"]);
    await window.screenshot("tour", () => hasWholePicture("assert(i == n)", "i =="));
  });
});
