// What a program is given when it runs, and what it gives back.

import { element, fill, section, textField } from "./dom.js";

/**
 * A field for each variable that is read before it is assigned, and one for standard input.
 * @param {Context} context
 */
export function inputForm({ state, inputs, update }) {
  const values = element("div", "fields code");
  const attributes = {
    "aria-label": "Input",
    placeholder: "Input for the program to read",
    rows: "1",
  };
  const input = textField("textarea", { class: "code", ...attributes }, (text) => {
    state.input = text;
    update();
  });
  /** @type {Map<string, HTMLInputElement | HTMLTextAreaElement>} */
  let fields = new Map();
  const valueField = (/** @type {string} */ name) =>
    textField("input", { placeholder: "0" }, (text) => {
      state.values = { ...state.values, [name]: text };
      update();
    });

  return {
    form: element("div", "form", values, input),
    prepare() {
      if (String(inputs()) !== String([...fields.keys()])) {
        fields = new Map(inputs().map((name) => [name, valueField(name)]));
        fill(
          values,
          Array.from(fields, ([name, field]) => element("label", "", `${name} =`, field)),
        );
      }
      const given = new Map(Object.entries(state.values).filter(([name]) => fields.has(name)));
      for (const [name, field] of fields) field.value = given.get(name) ?? "";
      input.value = state.input;
      return { input: state.input, values: Object.fromEntries(given) };
    },
  };
}

/**
 * @param {string} title
 * @param {string} text
 */
export function outputSection(title, text) {
  return text !== "" && section(title, element("pre", { class: "code", tabindex: "0" }, text));
}

/**
 * @param {[string, string][]} variables
 * @param {(name: string) => boolean} [isChanged]
 */
export function variableTable(variables, isChanged) {
  const table = element("table", "code");
  const row = (/** @type {[string, string]} */ [name, value]) =>
    element(
      "tr",
      isChanged?.(name) ? "changed" : "",
      element("th", "", name),
      element("td", "", value),
    );
  fill(table, variables.map(row));
  return table;
}
