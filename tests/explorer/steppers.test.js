// The steppers, running and checking.

import assert from "node:assert/strict";
import { test } from "node:test";

import { tercet } from "./browser.js";
import { CHOICE, SUM, editor, lines, open } from "./fixture.js";
import { page, pane, press, rows, saved, texts } from "./fixture.js";

test("the trace shows the stack, the attributes, and holes being filled", async () => {
  await open({ source: CHOICE }, ["trace", { scheme: "backpatch" }, 7]);
  assert.deepEqual(await texts(".handle"), ["expr", "RELOP", "expr"]);
  assert.ok((await texts(".fresh")).includes("cond.false = [2]"));
  assert.deepEqual(await texts(".row.open"), ["1: if a < b goto _", "2: goto _"]);
  await press("Next step");
  await press("Next step");
  assert.deepEqual(await texts(".row.filled"), ["2: goto 3"]);
  await press("Last step");
  const listing = lines(tercet("show", "tac", "--scheme=backpatch", saved(CHOICE)));
  assert.deepEqual(
    await rows(),
    listing.map((line) => line.trim()),
  );
});

test("each pass shows its changes and its reasons", async () => {
  await open({ source: "x := 2 * 3;\ny := x + z;\n" }, ["passes", { scheme: "fallthrough" }]);
  assert.deepEqual(await texts(".headline b"), ["fold"]);
  assert.ok((await texts(".row.removed")).includes("t1 = 2 * 3"));
  assert.match((await texts(".reason"))[0], /^t1 = 2 \* 3.+/);
  await press("Last step");
  assert.deepEqual(await texts(".row:not(.removed)"), ["x = 6", "y = 6 + z", "halt"]);
});

test("a run takes values and input, and an endless one ends in a message", async () => {
  await open({ source: "READ k; WRITE k * n;" }, "tac");
  await editor().press("Control+Enter");
  await pane(1).getByLabel("n =").fill("4611686018427387903");
  await pane(1).getByLabel("Input").fill("2");
  assert.deepEqual(await texts(".output pre", pane(1)), ["9223372036854775806"]);
  await editor().fill("WHILE 0 < 1 DO x := 1; FIN WHILE;");
  assert.match((await texts(".message", pane(1)))[0], /time/);
});

test("execution shows the current quad, the variables and the calls", async () => {
  const source =
    "int twice(int n) { return n + n; }\nint main(void) { int k = 4; return twice(k); }";
  await open({ language: "c", source }, "steps");
  assert.deepEqual(await texts(".row.current"), ["k = 4"]);
  await press("Next step");
  assert.deepEqual(await texts(".variables .changed > *"), ["k", "4"]);
  await press("Next step");
  assert.deepEqual(await texts(".calls .code"), ["twice(4)", "main"]);
  assert.deepEqual(await texts(".variables tr > *"), ["n", "4"]);
  assert.match((await texts(".row.current"))[0], /n \+ n$/);
  await press("Last step");
  assert.match((await texts(".ending"))[0], /status 8/);
});

test("a pasted listing is checked, and its failing input can be run", async () => {
  await open({ source: SUM }, "check", "run");
  const paste = (text) => page.getByLabel("Listing to check").fill(text);
  const listing = "s = 0\nL1: if n <= 0 goto L2\ns = s + n\nn = n - 1\ngoto L1\nL2: print s\n";
  await paste(listing);
  assert.match((await texts(".verdict"))[0], /^Passes/);
  await paste(listing.replace("<= 0", "<= 1"));
  assert.match((await texts(".verdict"))[0], /^Fails.*n = 1$/);
  await press("Run with this input");
  assert.deepEqual(await texts(".output pre", pane(1)), ["1"]);
  await paste("goto nowhere");
  assert.match((await texts(".message"))[0], /^error 1:.*nowhere/);
});
