// What a user can see and do in a VS Code window. The selectors of the workbench's HTML are kept here.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Only a failing test waits this long. */
const PATIENCE_MS = 60_000;

/** Repeats `attempt` until it no longer throws: the workbench draws everything some time after its cause. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

export class Window {
  constructor(page, screenshots) {
    page.setDefaultTimeout(PATIENCE_MS);
    this.page = page;
    this.screenshots = screenshots;
    this.statusItems = page.locator(".statusbar-item");
    this.statusItem = this.statusItems.filter({ hasText: "boundwise" });
    this.lenses = page.locator(".codelens-decoration a");
    this.hoverBox = page.locator(".monaco-hover:not(.hidden):visible");
    this.listRows = page.locator(".quick-input-list .monaco-list-row:visible");
    this.notifications = page.locator(".notification-list-item-message");
    this.walkthroughButtons = page.locator(".getting-started-step .monaco-button");
  }

  /** The visible lines from top to bottom, each with its code, its hints, and the severities of its squiggles. */
  lines() {
    return this.page.locator(".editor-instance > .monaco-editor").evaluate((editor) => {
      const plain = (spans) => spans.map((span) => span.textContent.replaceAll("\u00a0", " ")).join("");
      const isHint = (span) => span.className.includes("dyn-rule-");
      const lines = [...editor.querySelectorAll(".view-line")].map((line) => {
        const spans = [...line.querySelectorAll(":scope > span > span")];
        const code = spans.filter((span) => !isHint(span));
        const { top, bottom, left } = line.getBoundingClientRect();
        const isOnLine = (mark) => {
          const box = mark.getBoundingClientRect();
          return top < box.top + box.height / 2 && box.top + box.height / 2 < bottom;
        };
        return {
          code: plain(code),
          hint: plain(spans.filter(isHint)),
          squiggles: ["error", "warning", "info"].filter((severity) =>
            [...editor.querySelectorAll(`.squiggly-${severity}`)].some(isOnLine),
          ),
          left,
          right: code.at(-1)?.getBoundingClientRect().right,
          y: (top + bottom) / 2,
        };
      });
      return lines.sort((one, other) => one.y - other.y);
    });
  }

  async line(code) {
    const line = (await this.lines()).find((candidate) => candidate.code.includes(code));
    if (line === undefined) throw new Error(`no visible line has ${code}`);
    return line;
  }

  /** A point on the left of the first letter of `word`, within the first visible `code`. */
  async point(code, word) {
    const line = await eventually(() => this.line(code));
    const column = line.code.indexOf(code) + code.indexOf(word) + 0.3;
    return [line.left + (column * (line.right - line.left)) / line.code.length, line.y];
  }

  async click(code, word) {
    await this.dismiss();
    await this.page.mouse.click(...(await this.point(code, word)));
  }

  async select(code, word) {
    await this.click(code, word);
    for (let count = 0; count < word.length; count++) await this.page.keyboard.press("Shift+ArrowRight");
  }

  async replace(code, word, replacement) {
    await this.select(code, word);
    // Typing a bracket over a selection would surround it.
    await this.page.keyboard.press("Delete");
    await this.page.keyboard.type(replacement, { delay: 30 });
  }

  /** Moves the pointer onto `word`, and gives the text of the hover. */
  async hover(code, word) {
    await this.dismiss();
    const [x, y] = await this.point(code, word);
    await this.page.mouse.move(x, y);
    await this.page.mouse.move(x + 2, y, { steps: 2 });
    await this.hoverBox.locator(".rendered-markdown").first().waitFor({ timeout: 3000 });
    return this.hoverBox.innerText();
  }

  /** How much of the hover's picture can be seen without scrolling, from 0 to 1. */
  shareOfPictureShown() {
    const measure = async (image) => {
      await image.decode();
      const [entry] = await new Promise((resolve) => {
        new image.ownerDocument.defaultView.IntersectionObserver(resolve).observe(image);
      });
      return (entry.intersectionRatio * image.height) / image.naturalHeight;
    };
    return this.hoverBox.locator('img[src^="data:image/svg+xml"]').evaluate(measure, undefined, { timeout: 3000 });
  }

  /** Moves the pointer off the text, and waits for any hover to close. */
  async dismiss() {
    await this.page.mouse.move(200, 2);
    await this.hoverBox.waitFor({ state: "hidden" });
  }

  async quickFix(title) {
    // The light bulb's own request, which follows a move of the cursor, can cancel ours.
    const box = await eventually(async () => {
      await this.page.keyboard.press("Control+.");
      return this.page.locator(".action-widget .monaco-list-row", { hasText: title }).boundingBox({ timeout: 5000 });
    });
    // The menu ignores the mouse until it has moved.
    await this.page.mouse.move(box.x + 40, box.y + box.height / 2, { steps: 3 });
    await this.page.mouse.down();
    await this.page.mouse.up();
  }

  /** Brings a line to the middle of the editor. */
  async goToLine(line) {
    await this.page.keyboard.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}`);
    await this.page.keyboard.press("Enter");
  }

  async openTab(name) {
    await this.page.locator(".tabs-container .tab", { hasText: name }).click();
  }

  async command(title) {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.pick(title);
  }

  async pick(text) {
    await this.listRows.filter({ hasText: text }).first().click();
  }

  /** Runs a test's `steps`, and keeps a picture of the window if they fail. */
  async attempt(name, steps) {
    try {
      await steps();
    } catch (error) {
      await this.page.screenshot({ path: join(this.screenshots, `failed-${name.replaceAll(/\W+/g, "-")}.png`) });
      throw error;
    }
  }

  /** Saves the window as NAME-light.png and NAME-dark.png. `prepare` runs in each theme. */
  async screenshot(name, prepare = () => undefined) {
    for (const [colorScheme, theme] of Object.entries({ light: "vs", dark: "vs-dark" })) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`.monaco-workbench.${theme}`).waitFor();
      await eventually(prepare);
      const path = join(this.screenshots, `${name}-${colorScheme}.png`);
      await this.page.screenshot({ path, animations: "disabled" });
    }
  }
}
