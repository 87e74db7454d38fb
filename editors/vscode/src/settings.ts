// Reads the settings, and holds the commands that change them.

import * as vscode from "vscode";

const DENSITIES = [
  { label: "loops", detail: "Loop invariants only" },
  { label: "normal", detail: "Also loop exits and assignments, kept short" },
  { label: "all", detail: "Every fact" },
];

export function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("boundwise");
}

export async function openSettings(search: string): Promise<void> {
  await vscode.commands.executeCommand("workbench.action.openSettings", search);
}

export async function toggleHints(): Promise<void> {
  await change("hints.enabled", !settings().get<boolean>("hints.enabled"));
}

export async function chooseHintDensity(): Promise<void> {
  const current = settings().get<string>("hints.density");
  const items = DENSITIES.map((density) => ({ ...density, description: density.label === current ? "current" : "" }));
  const choice = await vscode.window.showQuickPick(items, { placeHolder: "How much should the hints say?" });
  if (choice === undefined) {
    return;
  }
  await change("hints.density", choice.label);
  if (!settings().get<boolean>("hints.enabled")) {
    await toggleHints();
  }
}

/** Writes to the user's settings, unless the workspace has its own value, which would hide the change. */
async function change(name: string, value: unknown): Promise<void> {
  const { Global, Workspace } = vscode.ConfigurationTarget;
  await settings().update(name, value, settings().inspect(name)?.workspaceValue === undefined ? Global : Workspace);
}
