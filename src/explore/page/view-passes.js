// The optimiser pass by pass: what each one changed, and why.

import { counted, element, fill, section } from "./dom.js";
import { copyButtons } from "./export.js";
import { Listing } from "./listing.js";
import { notice } from "./messages.js";
import { Surface, mark } from "./pointing.js";
import { Stepper } from "./stepper.js";

/**
 * @param {Context} context
 * @returns {View<Passes>}
 */
export function passesView(context) {
  const [notes, panel, listing] = [element("div"), element("div", "panel"), new Listing("Changes")];
  const reasons = new Surface(panel);
  /** @type {Pass[]} */
  let passes = [];
  /** @type {Line[]} */
  let lines = [];

  const stepper = new Stepper(context, (index) => {
    const { name, summary, before, after, rewrites } = passes[index];
    const rows = rewrites.map(({ text, reason, span }) =>
      mark(
        element("div", "reason", element("span", "code", text), element("span", "", reason)),
        span,
      ),
    );
    const list = element("div");
    fill(list, rows);
    const size = element("span", "size", `${before} → ${counted(after, "quad")}`);
    fill(panel, [
      element("p", "headline", size, element("b", "", name), summary),
      section("Because", list),
    ]);
    reasons.refresh();
    lines = passes[index].lines;
    listing.show(lines, "passes");
    listing.scrollTo(lines.findIndex(({ change }) => change !== "kept"));
    return null;
  });

  const remaining = () => lines.filter(({ change }) => change !== "removed");
  const parts = element("div", "parts passes", panel, section("Changes", listing.element));
  return {
    element: element("div", "stack", stepper.element, notes, parts),
    actions: element("div", "actions", ...copyButtons(remaining, "tac")),
    show(answer) {
      passes = answer.passes ?? [];
      panel.hidden = passes.length === 0;
      const why = answer.isCut
        ? "This is too large to step through, so here is its start."
        : "No pass changes this code.";
      fill(notes, [panel.hidden && notice(why)]);
      stepper.reset(passes.length);
      if (panel.hidden) listing.show((lines = answer.lines), "");
    },
  };
}
