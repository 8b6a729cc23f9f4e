// Starts the explorer and a headless Chromium for the tests.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";

import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const TERCET =
  process.env.TERCET ?? join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug/tercet");

/** What the command prints. */
export function tercet(...words) {
  return execFileSync(TERCET, words, { cwd: ROOT, encoding: "utf8" });
}

export async function serve(...words) {
  const options = { cwd: ROOT, stdio: ["ignore", "pipe", "ignore"] };
  const child = spawn(TERCET, ["explore", "--port", "0", ...words], options);
  const died = once(child, "exit").then(() => ["the explorer did not start"]);
  const [line] = await Promise.race([once(child.stdout, "data"), died]);
  return { address: new URL(String(line).trim()).href, stop: () => child.kill() };
}

export function launch() {
  const onPath = () =>
    execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath(), args });
}

/** The fragment of a link. A pane is a view's name, or `[name, settings, step]`. */
export function link(state, ...panes) {
  const describe = ([view, settings = {}, step = 0]) => ({ view, settings, step });
  const json = JSON.stringify({
    language: "ctl",
    ...state,
    panes: panes.map((pane) => describe([pane].flat())),
  });
  return `#${deflateSync(json).toString("base64url")}`;
}

/** Waits until every pane shows its answer. */
export function settled(page) {
  return page.waitForFunction(
    () => document.querySelector("main") && !document.querySelector("[aria-busy=true]"),
  );
}
