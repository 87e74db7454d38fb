// Hover on a selection. LSP sends only the pointer's position, so the selection under it is added to the request.

import * as vscode from "vscode";
import { HoverRequest, type LanguageClient, type ProvideHoverSignature } from "vscode-languageclient/node";

import type { SelectionHoverParams } from "./protocol";

export async function hoverOnSelection(
  client: LanguageClient,
  document: vscode.TextDocument,
  position: vscode.Position,
  token: vscode.CancellationToken,
  plainHover: ProvideHoverSignature,
): Promise<vscode.Hover | null | undefined> {
  const editor = vscode.window.activeTextEditor;
  const selections = editor?.document === document ? editor.selections : [];
  const selection = selections.find((candidate) => !candidate.isEmpty && candidate.contains(position));
  if (selection === undefined) {
    return plainHover(document, position, token);
  }
  const params: SelectionHoverParams = {
    ...client.code2ProtocolConverter.asTextDocumentPositionParams(document, position),
    range: client.code2ProtocolConverter.asRange(selection),
  };
  const hover = await client
    .sendRequest(HoverRequest.type, params, token)
    .catch((error: unknown) => client.handleFailedRequest(HoverRequest.type, token, error, null));
  // A selection of whole statements is no expression, and must not hide the hover of the variable under the pointer.
  return client.protocol2CodeConverter.asHover(hover) ?? plainHover(document, position, token);
}
