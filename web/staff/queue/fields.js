// The parts of a decision that need more from the server.

import { authorization, serverUrl } from "../../shell/api.js";
import { Errors, Field, Notice } from "../../shell/components.js";
import { today } from "../../shell/format.js";
import { Fragment, h, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { dotted, saveFile } from "../parts.js";

const SOURCES = `query Sources($library: ID!) {
  contracts(libraryId: $library, first: 100) { nodes { id number endsOn vendor { name } } }
  funds(libraryId: $library, first: 100) { nodes { id name currency } }
}`;

export function OrderFields({ here, children }) {
  const { data, error } = useQuery(SOURCES, { library: here.id }, { quiet: true });
  const inForce = data?.contracts.nodes.filter(({ endsOn }) => !endsOn || endsOn >= today(here.timeZone)) ?? [];
  const vendors = inForce.map((it) => [it.id, dotted(it.vendor.name, it.number)]);
  const funds = data ? [...data.funds.nodes.map((it) => [it.id, dotted(it.name, it.currency)]), ["", "None"]] : [];
  return h(
    Fragment,
    h(Field, { label: "Vendor", name: "contractId", required: true, options: vendors }),
    h(Field, { label: "Fund", name: "fundId", options: funds }),
    h(Field, { label: "Copies", name: "quantity", type: "number", min: 1, required: true, defaultValue: 1 }),
    children,
    data && !inForce.length && h(Notice, { tone: "warn" }, "This library has no contract with a vendor in force."),
    error && h(Errors, { errors: [error] }),
  );
}

/** A link cannot carry the token. */
export function ModelDownload({ filePath, name }) {
  const [errors, setErrors] = useState();
  async function onClick() {
    const response = await fetch(serverUrl(filePath), { headers: authorization() }).catch(() => null);
    setErrors(response?.ok ? null : [{ message: "The file could not be fetched." }]);
    if (response?.ok) saveFile(await response.blob(), name);
  }
  return h(".action", h("button", { onClick }, "Download"), h(Errors, { errors }));
}
