// The list behind a click on the status bar item: where the file's flags came from, then the commands.

import * as vscode from "vscode";

import { nameOfOrigin, withoutIcons } from "./labels";
import { type FileStatus, SETTINGS_ORIGIN } from "./protocol";
import { openSettings } from "./settings";

interface Item extends vscode.QuickPickItem {
  run?: () => Thenable<unknown>;
}

export async function showMenu(status: FileStatus | undefined): Promise<void> {
  const items = [
    ...(status?.origins ?? []).map(originItem),
    { label: "$(gear) Settings", run: () => openSettings("boundwise") },
    { label: "", kind: vscode.QuickPickItemKind.Separator },
    commandItem("$(eye) Toggle Hints", "toggleHints"),
    commandItem("$(list-filter) Choose Hint Density", "chooseHintDensity"),
    commandItem("$(debug-restart) Restart Server", "restartServer"),
    commandItem("$(output) Show Log", "showLog"),
    commandItem("$(book) Open the Tour", "openTour"),
  ];
  const placeHolder = status === undefined ? "boundwise" : [status.target, ...status.flags].join(" ");
  const choice = await vscode.window.showQuickPick<Item>(items, { placeHolder });
  await choice?.run?.();
}

function originItem(origin: string): Item {
  return {
    label: `$(go-to-file) Flags from ${withoutIcons(nameOfOrigin(origin))}`,
    run: () =>
      origin === SETTINGS_ORIGIN
        ? openSettings("boundwise.flags")
        : vscode.window.showTextDocument(vscode.Uri.file(origin)),
  };
}

function commandItem(label: string, command: string): Item {
  return { label, run: () => vscode.commands.executeCommand(`boundwise.${command}`) };
}
