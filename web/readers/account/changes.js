import { Action } from "../../shell/components.js";
import { h } from "../../shell/h.js";

/** A button for a mutation that takes only the record's id. */
export function change(label, mutation, { id }, onDone, confirm) {
  const document = `mutation($id: ID!) { ${mutation}(id: $id) { userErrors { message } } }`;
  return h(Action, { mutation: document, variables: { id }, onDone, confirm }, label);
}
