#!/usr/bin/env bash
# Installs code-server, which is VS Code's workbench and extension host, into target/tools/workbench, beside a link to
# the Node.js that it needs.
#
# It comes from its makers' npm package, so the test runs where VS Code itself cannot be downloaded. Install scripts
# are skipped: they build native modules for features (terminal, file watcher) that the test does not use.
set -euo pipefail

package=code-server@4.139.1
root="$(cd "$(dirname "$0")/../../.." && pwd)"
home="$root/target/tools/workbench"
node="$("$root/.ci/program" node 24 nodejs)"

if [[ "$(cat "$home/installed" 2>/dev/null)" == "$package $node" ]]; then
  exit 0
fi
rm -rf "$home"
mkdir -p "$home/bin"
cd "$home"
ln -s "$node" bin/node
PATH="$home/bin:$PATH"
echo '{"private": true}' >package.json
quiet=(--ignore-scripts --no-audit --no-fund --loglevel=error)
npm install "${quiet[@]}" "$package"
cd node_modules/code-server/lib/vscode
npm install --omit=dev "${quiet[@]}"
ln -sfn node_modules node_modules.asar
echo "$package $node" >"$home/installed"
