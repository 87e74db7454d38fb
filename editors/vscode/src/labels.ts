// Wording shared by the status bar and the lists.

import * as vscode from "vscode";

import { SETTINGS_ORIGIN } from "./protocol";

/** Keeps `$(name)` in the user's own text from being drawn as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

export function nameOfOrigin(origin: string): string {
  return origin === SETTINGS_ORIGIN ? "settings" : vscode.workspace.asRelativePath(origin);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
