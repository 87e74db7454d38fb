// What the server adds to LSP. docs/language-server.md is the reference.

import { type HoverParams, NotificationType, type Range } from "vscode-languageclient";

export interface InitializationOptions {
  settings: unknown;
  otherCServer: boolean;
  statusNotifications: boolean;
  showChecksCommand: boolean;
  pictureBesideText: boolean;
}

export interface FileStatus {
  uri: string;
  state: "analyzing" | "ready" | "declined";
  functions: { done: number; total: number };
  checks: { proved: number; total: number; errors: number; warnings: number };
  target: string;
  flags: string[];
  /** Strongest first: `SETTINGS_ORIGIN`, or the path of a file. */
  origins: string[];
}

export const SETTINGS_ORIGIN = "settings";

export const statusNotification = new NotificationType<FileStatus>("boundwise/status");

export interface SelectionHoverParams extends HoverParams {
  range: Range;
}

export interface OpenCheck {
  range: Range;
  kind: string;
  severity: string;
  message: string;
}
