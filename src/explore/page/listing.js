// Lines of code, with arrows for their jumps.

import { drawArrows } from "./arrows.js";
import { element, fill, scrollTo } from "./dom.js";
import { findJumps } from "./jumps.js";
import { patch } from "./patch.js";
import { Surface, mark } from "./pointing.js";
import { appendColoured } from "./syntax.js";

/** Rows come in groups, which the browser lays out only when they come into sight. */
const GROUP = 32;
/** In characters: room after the longest line for the mark of an exit. */
const MARK_WIDTH = 16;

export class Listing {
  /** @type {Element[]} */
  rows = [];

  /** @param {string} label */
  constructor(label) {
    this.element = element("div", { class: "listing code", role: "group", "aria-label": label });
    this.surface = new Surface(this.element);
  }

  /**
   * @param {Line[]} lines
   * @param {string} stage
   */
  show(lines, stage = "tac") {
    const jumps = findJumps(lines, stage);
    const made = lines.map(row);
    for (const { from, exit } of jumps) {
      // The mark is drawn by the style sheet, so that it is no part of a selection.
      if (exit !== "always") made[from].append(element("span", `exit ${exit}`));
    }
    const width = lines.reduce((most, { text }) => Math.max(most, text.length), 0);
    const rows = element("div", { class: "rows", style: `min-width:${width + MARK_WIDTH}ch` });
    for (let first = 0; first < lines.length; first += GROUP) {
      const group = made.slice(first, first + GROUP);
      rows.append(element("div", { style: `height:${group.length}lh` }, ...group));
    }
    const arrows = jumps.flatMap(({ to, ...jump }) => (to === undefined ? [] : { to, ...jump }));
    const margin = arrows.length > 0 && drawArrows(arrows, lines);
    patch(this.element, element("div", "", element("div", "", margin, rows)));
    this.rows = [...this.element.querySelectorAll(".row")];
    this.surface.refresh();
  }

  /** @param {number} index */
  scrollTo(index) {
    if (this.rows[index]) scrollTo(this.element, this.rows[index].getBoundingClientRect());
  }
}

/** @param {Line} line */
function row({ text, span, uses, words, change }) {
  const made = element("div", change ? `row ${change}` : "row");
  if (!words) return mark(appendColoured(made, text), span, uses);
  const parts = words.flatMap((word) => [" ", mark(element("span", "word", word.text), word.span)]);
  fill(made, parts.slice(1));
  return made;
}
