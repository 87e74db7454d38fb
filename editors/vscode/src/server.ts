// The life of the language server, and what it last said about each open file.
//
// Starts and stops are queued, so at most one server runs however fast the user restarts it.

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  type LanguageClientOptions,
  State,
} from "vscode-languageclient/node";

import { hoverOnSelection } from "./hover";
import { findProgram } from "./program";
import { type FileStatus, type InitializationOptions, statusNotification } from "./protocol";
import { openSettings, settings } from "./settings";

/** VS Code takes every `.h` file for C++, so the server is shown those too. */
export const C_DOCUMENTS = [
  { scheme: "file", language: "c" },
  { scheme: "untitled", language: "c" },
  { scheme: "file", language: "cpp", pattern: "**/*.h" },
];

/** The server reads their unsaved text, so the quick fix that adds an include folder takes effect at once. */
const FLAG_FILES = [{ scheme: "file", pattern: "**/{boundwise.toml,compile_flags.txt}" }];

const OTHER_C_SERVERS = ["llvm-vs-code-extensions.vscode-clangd", "ms-vscode.cpptools", "ccls-project.ccls"];

function hasOtherCServer(): boolean {
  return OTHER_C_SERVERS.some((id) => vscode.extensions.getExtension(id) !== undefined);
}

export class Server {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when `failure` or the status of a file changes. */
  readonly onDidChange = this.changed.event;
  /** Why no server runs, in words for the user. */
  failure: string | undefined;

  private readonly statuses = new Map<string, FileStatus>();
  private client: LanguageClient | undefined;
  private queue = Promise.resolve();
  private otherCServer = hasOtherCServer();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    context.subscriptions.push(
      this.changed,
      vscode.workspace.onDidCloseTextDocument((document) => this.statuses.delete(document.uri.toString())),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (event.affectsConfiguration("boundwise.server.path")) {
          await this.restart();
        } else if (event.affectsConfiguration("boundwise") && this.client?.isRunning() === true) {
          await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
        }
      }),
      vscode.extensions.onDidChange(async () => {
        if (this.otherCServer !== hasOtherCServer()) {
          this.otherCServer = !this.otherCServer;
          await this.restart();
        }
      }),
    );
  }

  statusOf(document: vscode.TextDocument | undefined): FileStatus | undefined {
    return document && this.statuses.get(document.uri.toString());
  }

  restart(): Promise<void> {
    this.queue = this.stop().then(() => this.start());
    return this.queue;
  }

  stop(): Promise<void> {
    this.queue = this.queue.then(async () => {
      const client = this.client;
      this.client = undefined;
      try {
        await client?.dispose();
      } catch (error) {
        this.log.warn("The server did not stop cleanly.", error);
      }
    });
    return this.queue;
  }

  private async start(): Promise<void> {
    this.reset(undefined);
    try {
      this.client = this.createClient(await findProgram(this.context));
      await this.client.start();
    } catch (error) {
      const failure = `boundwise cannot start: ${error instanceof Error ? error.message : String(error)}`;
      this.reset(failure);
      this.log.error(failure);
      void offerRemedies(failure);
    }
  }

  private createClient(program: string): LanguageClient {
    const options: LanguageClientOptions = {
      documentSelector: [...C_DOCUMENTS, ...FLAG_FILES],
      outputChannel: this.log,
      initializationOptions: (): InitializationOptions => ({
        settings: settings(),
        otherCServer: this.otherCServer,
        statusNotifications: true,
        showChecksCommand: true,
        pictureBesideText: true,
      }),
      // For the table that holds the picture. The server escapes whatever comes from the user's source.
      markdown: { supportHtml: true },
      middleware: { provideHover: (...request) => hoverOnSelection(client, ...request) },
    };
    const client: LanguageClient = new LanguageClient("boundwise", { command: program, args: ["lsp"] }, options);
    client.onNotification(statusNotification, (status) => {
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.changed.fire();
    });
    // The client library starts a crashed server again by itself, a few times.
    client.onDidChangeState(({ newState }) => {
      if (client === this.client && newState !== State.Running) {
        this.reset(newState === State.Starting ? undefined : "The boundwise server has stopped. The log says why.");
      }
    });
    return client;
  }

  private reset(failure: string | undefined): void {
    this.failure = failure;
    this.statuses.clear();
    this.changed.fire();
  }
}

async function offerRemedies(failure: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(failure, "Open Settings", "Try Again");
  if (choice === "Open Settings") {
    await openSettings("boundwise.server.path");
  } else if (choice === "Try Again") {
    await vscode.commands.executeCommand("boundwise.restartServer");
  }
}
