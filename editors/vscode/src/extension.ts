// The entry point: makes the server and the status bar item, and gives each command its handler.

import * as vscode from "vscode";

import { showChecks } from "./checks";
import { showMenu } from "./menu";
import { Server } from "./server";
import { chooseHintDensity, toggleHints } from "./settings";
import { StatusBar } from "./statusBar";
import { openTour } from "./tour";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("boundwise", { log: true });
  const started = new Server(context, log);
  server = started;
  const commands = {
    toggleHints,
    chooseHintDensity,
    showChecks,
    restartServer: () => started.restart(),
    showMenu: () => showMenu(started.statusOf(vscode.window.activeTextEditor?.document)),
    openTour: () => openTour(context),
    showLog: () => {
      log.show();
    },
  };
  context.subscriptions.push(
    log,
    new StatusBar(started),
    ...Object.entries(commands).map(([name, handler]) => vscode.commands.registerCommand(`boundwise.${name}`, handler)),
  );
  await started.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
