// Opens the tour as a new, unsaved document: the user can change it freely, and always gets a fresh one.

import { readFile } from "node:fs/promises";

import * as vscode from "vscode";

export async function openTour(context: vscode.ExtensionContext): Promise<void> {
  const content = await readFile(context.asAbsolutePath("walkthrough/tour.c"), "utf8");
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "c", content }));
}
