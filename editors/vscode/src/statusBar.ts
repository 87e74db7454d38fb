// The status bar item: progress and proofs of the active C file, with its flags and their origin in the tooltip.

import * as vscode from "vscode";

import { counted, nameOfOrigin } from "./labels";
import type { FileStatus } from "./protocol";
import { C_DOCUMENTS, type Server } from "./server";

/** A build system can pass hundreds of flags, and a tooltip does not scroll well. */
const MOST_FLAGS_SHOWN = 40;

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly resources: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.item.name = "boundwise";
    this.item.command = "boundwise.showMenu";
    const update = this.update.bind(this);
    this.resources = vscode.Disposable.from(
      this.item,
      server.onDidChange(update),
      vscode.window.onDidChangeActiveTextEditor(update),
      // A change of a document's language arrives as its being opened again.
      vscode.workspace.onDidOpenTextDocument(update),
    );
  }

  dispose(): void {
    this.resources.dispose();
  }

  private update(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || vscode.languages.match(C_DOCUMENTS, document) === 0) {
      this.item.hide();
      return;
    }
    const { failure } = this.server;
    const [text, tooltip] =
      failure === undefined ? describe(this.server.statusOf(document)) : ["$(error) boundwise: stopped", failure];
    this.item.text = text;
    this.item.tooltip = tooltip;
    this.item.backgroundColor =
      failure === undefined ? undefined : new vscode.ThemeColor("statusBarItem.errorBackground");
    this.item.show();
  }
}

function describe(status: FileStatus | undefined): [text: string, tooltip: string | vscode.MarkdownString] {
  switch (status?.state) {
    case undefined:
      return ["$(sync~spin) boundwise", "Reading the file"];
    case "declined":
      return ["$(circle-slash) boundwise", "This file is C++, and boundwise analyses only C."];
    case "analyzing":
      return [`$(sync~spin) boundwise: ${status.functions.done}/${status.functions.total} functions`, details(status)];
    case "ready": {
      const { proved, total, errors, warnings } = status.checks;
      const icon = errors > 0 ? "error" : warnings > 0 ? "warning" : proved === total ? "check" : "shield";
      return [`$(${icon}) boundwise: ${total === 0 ? "no checks" : `${proved}/${total} proved`}`, details(status)];
    }
  }
}

function details({ checks, target, flags, origins }: FileStatus): vscode.MarkdownString {
  const findings = `${counted(checks.errors, "error")}, ${counted(checks.warnings, "warning")}`;
  const tooltip = new vscode.MarkdownString()
    .appendMarkdown(`**${checks.proved} of ${counted(checks.total, "check")} proved**; ${findings}\n\n`)
    .appendText(`Target: ${target}\n`);
  if (origins.length === 0) {
    return tooltip.appendText("No flags: none in the settings, boundwise.toml or a compilation database.");
  }
  tooltip.appendText(`Flags from ${origins.map(nameOfOrigin).join(", ")}${flags.length === 0 ? ": none" : ":"}\n`);
  if (flags.length > 0) {
    tooltip.appendCodeblock(flags.slice(0, MOST_FLAGS_SHOWN).join(" "), "text");
  }
  if (flags.length > MOST_FLAGS_SHOWN) {
    tooltip.appendText(`and ${flags.length - MOST_FLAGS_SHOWN} more`);
  }
  return tooltip;
}
