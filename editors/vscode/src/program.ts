// Finds the server's program, and explains why it cannot run if it cannot.
//
// Nothing in an opened folder can choose the program: the setting has machine scope, and a relative path, which would
// be looked up in that folder, is refused. This is what makes the extension safe in Restricted Mode.

import { execFile, type ExecFileException } from "node:child_process";
import { homedir } from "node:os";
import { isAbsolute } from "node:path";
import { promisify } from "node:util";

import type * as vscode from "vscode";

import { settings } from "./settings";

const ANSWER_TIMEOUT_MS = 30_000;

/** The path of a program that has just answered as boundwise. Otherwise throws an error worded for the user. */
export async function findProgram(context: vscode.ExtensionContext): Promise<string> {
  const chosen = settings().get("server.path", "").trim();
  const path =
    chosen === ""
      ? context.asAbsolutePath(process.platform === "win32" ? "server/boundwise.exe" : "server/boundwise")
      : chosen.replace(/^~(?=[/\\])/, homedir);
  const fault = await faultOf(path);
  if (fault === undefined) {
    return path;
  }
  const remedy =
    chosen === ""
      ? `Install the extension's build for ${process.platform}-${process.arch}, or set boundwise.server.path.`
      : "Correct the setting boundwise.server.path, or clear it to use the server inside the extension.";
  throw new Error(`${path} ${fault}. ${remedy}`);
}

async function faultOf(path: string): Promise<string | undefined> {
  if (!isAbsolute(path)) {
    return "is not an absolute path";
  }
  try {
    const { stdout } = await promisify(execFile)(path, ["--version"], { timeout: ANSWER_TIMEOUT_MS });
    return stdout.startsWith("boundwise") ? undefined : "is not boundwise";
  } catch (error) {
    return explain(error as ExecFileException);
  }
}

function explain(error: ExecFileException): string {
  if (error.code === "ENOENT") {
    return "does not exist";
  }
  if (error.code === "EACCES") {
    return "is not an executable file";
  }
  if (error.killed === true) {
    return "does not answer";
  }
  const firstLine = /\S.*/.exec(error.stderr ?? "")?.[0];
  return `does not run: ${firstLine ?? error.message.trim()}`;
}
