// The licences of the npm packages that the bundler put into the extension. One with no licence text stops the packaging.

import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";

/** The innermost package of a path, with or without a scope. */
const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE_NAME = /^(licen[cs]e|copying|notice|third-?party-?notices)/i;
const RULE = "=".repeat(80);

/** `metafile` is esbuild's account of a build, with paths from `root`. */
export async function noticesOf(metafile, root) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  const folders = new Set(inputs.flatMap((path) => PACKAGE_FOLDER.exec(path) ?? []));
  const sections = await Promise.all([...folders].sort().map((folder) => section(join(root, folder))));
  return ["The boundwise extension holds code from these npm packages.\n", ...sections].join("\n");
}

async function section(folder) {
  const { name, version, license } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"));
  const files = (await readdir(folder)).filter((file) => NOTICE_NAME.test(file)).sort();
  if (files.length === 0) throw new Error(`${name} ${version} has no licence file in ${folder}`);
  const texts = await Promise.all(files.map((file) => readFile(join(folder, file), "utf8")));
  return [`${RULE}\n${name} ${version} (${license})\n${RULE}\n`, ...texts].join("\n").replaceAll("\r\n", "\n");
}
