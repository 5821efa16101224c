// The parts of the forms about a person.

import { Errors, Field } from "../../shell/components.js";
import { Fragment, h, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { dotted, useSettled } from "../parts.js";
import { PEOPLE, cardsOf } from "./find.js";

const DETAILS = [
  { name: "givenName", label: "Given name", required: true },
  { name: "familyName", label: "Family name" },
  { name: "birthDate", label: "Birth date", type: "date" },
  { name: "email", label: "E-mail", type: "email" },
  { name: "phones", label: "Phone" },
  { name: "address", label: "Address" },
];

export const PersonFields = ({ person = {} }) =>
  DETAILS.map((field) => h(Field, { key: field.name, ...field, defaultValue: [person[field.name]].flat().join(", ") }));

/** The values of `PersonFields`, as the API's input. */
export const personInput = (values) => ({
  ...Object.fromEntries(DETAILS.map(({ name }) => [name, values[name]])),
  phones: (values.phones ?? "").split(",").map((phone) => phone.trim()).filter(Boolean),
});

/** Gives the form a `guardianId`. */
export function GuardianField() {
  const [typed, setTyped] = useState("");
  const search = useSettled(typed.trim());
  const { data, error } = useQuery(PEOPLE, { search }, { skip: !search, quiet: true });
  const adults = data?.people.nodes.filter((person) => !person.isMinor) ?? [];
  const options = adults.map((person) => [person.id, dotted(person.name, cardsOf(person))]);
  return h(
    Fragment,
    h(Field, {
      label: "Guardian's name or card",
      hint: data && !adults.length ? "Nobody was found. Register the guardian first." : "For a child",
      onChange: ({ target }) => setTyped(target.value),
      // A scanned card ends with Enter, which must not send the form.
      onKeyDown: (event) => event.key === "Enter" && event.preventDefault(),
    }),
    adults.length > 0 && h(Field, { label: "Guardian", name: "guardianId", options }),
    error && h(Errors, { errors: [error] }),
  );
}

export const guardianIds = ({ guardianId }) => (guardianId ? [guardianId] : []);

export const NewCardField = () =>
  h(Field, { label: "Card number", name: "cardNumber", hint: "Scan a new card, or leave it empty to have one made up" });
