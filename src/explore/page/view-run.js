// The result of running the program.

import { counted, element, fill, section } from "./dom.js";
import { inputForm, outputSection, variableTable } from "./inputs.js";
import { messageRow } from "./messages.js";

/**
 * @param {Context} context
 * @returns {View<Run>}
 */
export function runView(context) {
  const result = element("div", "panel");
  return {
    ...inputForm(context),
    element: result,
    show({ output, errors, status, faults, variables, executed }) {
      const cost = executed === null ? "" : ` after ${counted(executed, "quad")}`;
      fill(result, [
        ...faults.map((fault) => messageRow(fault, context.reveal)),
        faults.length === 0 && element("p", "ending", `Ended with status ${status}${cost}`),
        outputSection("Output", output),
        outputSection("Standard error", errors),
        variables.length > 0 && section("Variables", variableTable(variables)),
      ]);
    },
  };
}
