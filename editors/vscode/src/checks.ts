// The command behind each code lens: lists a function's open checks, and goes to the one that is picked.

import * as vscode from "vscode";

import { counted, withoutIcons } from "./labels";
import type { OpenCheck } from "./protocol";

const ICONS: Partial<Record<string, string>> = { error: "error", warning: "warning", info: "info" };
const MESSAGE_MS = 4000;

export async function showChecks(uri: string, checks: OpenCheck[]): Promise<void> {
  if (checks.length === 0) {
    vscode.window.setStatusBarMessage("$(check) Every check in this function is proved", MESSAGE_MS);
    return;
  }
  const editor = await vscode.window.showTextDocument(vscode.Uri.parse(uri));
  const before = { selections: editor.selections, visible: editor.visibleRanges[0] };
  const items = checks.map(({ range: { start, end }, kind, severity, message }) => ({
    label: `$(${ICONS[severity] ?? "question"}) Line ${start.line + 1}`,
    description: kind,
    detail: withoutIcons(message),
    selection: new vscode.Selection(start.line, start.character, end.line, end.character),
  }));
  const goTo = ({ selection }: (typeof items)[number]) => {
    editor.selection = selection;
    editor.revealRange(selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  };
  const choice = await vscode.window.showQuickPick(items, {
    placeHolder: `${counted(checks.length, "check")} not proved`,
    matchOnDescription: true,
    matchOnDetail: true,
    onDidSelectItem: goTo,
  });
  if (choice !== undefined) {
    goTo(choice);
    return;
  }
  editor.selections = before.selections;
  if (before.visible !== undefined) {
    editor.revealRange(before.visible);
  }
}
