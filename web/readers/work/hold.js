// Placing a hold.

import { Errors, Field, Form, Notice } from "../../shell/components.js";
import { count } from "../../shell/format.js";
import { Fragment, h } from "../../shell/h.js";
import { useMutation } from "../../shell/hooks.js";
import { useSession } from "../../shell/session.js";
import { CardField, WithCard } from "../cards.js";
import { Availability, imprintOf, languagesOf } from "../work-list.js";

const PLACE = `mutation PlaceHold($input: HoldPlaceInput!) {
  holdPlace(input: $input) { hold { position pickupLibrary { name } } userErrors { message } }
}`;

function Outcome({ done, errors }) {
  if (!done) return h(Errors, { errors });
  const { position, pickupLibrary } = done.hold;
  return h(
    Notice,
    { tone: "good" },
    `Hold placed. ${position ? `You are number ${position} in the queue. ` : ""}`,
    `We will tell you when it is ready at ${pickupLibrary.name}. `,
    h("a", { href: "#/account/holds" }, "See your holds"),
  );
}

/** For one edition or issue, with the viewer's own card and library. */
export function HoldEdition({ instanceId, onDone }) {
  const cardNumber = useSession().viewer?.memberships[0]?.cardNumber;
  const { run, ...outcome } = useMutation(PLACE, onDone);
  const button = h("button", { onClick: () => run({ input: { instanceId, cardNumber } }) }, "Hold this edition");
  return cardNumber ? h(".hold-edition", button, h(Outcome, outcome)) : null;
}

export function HoldBox({ versions, onDone }) {
  const { viewer, libraries } = useSession();
  const { run, ...outcome } = useMutation(PLACE, onDone);
  const held = versions.filter(({ availability }) => availability.copies);
  const waiting = versions.reduce((sum, { availability }) => sum + availability.waitingHolds, 0);
  const languages = held.map((it) => [
    it.id,
    [languagesOf(it).join(", "), it.title, imprintOf(it)].filter(Boolean).join(" · "),
  ]);
  const form = h(
    Form,
    { onSubmit: (values) => run({ input: { workId: held[0].id, ...values } }) },
    held.length > 1 && h(Field, { label: "Version", name: "workId", options: languages }),
    h(CardField),
    h(Field, {
      label: "Collect at",
      name: "pickupLibraryId",
      options: libraries.map(({ id, name }) => [id, name]),
      defaultValue: viewer?.memberships[0]?.library.id,
    }),
    h("button.primary", { "aria-disabled": outcome.busy }, "Place a hold"),
  );
  return h(
    ".card.stack.hold-box",
    h(
      "div",
      h(Availability, { works: versions }),
      waiting > 0 && h("p.small.muted", `${count(waiting, "hold")} waiting`),
    ),
    held.length
      ? h(Fragment, h(WithCard, { to: "place a hold" }, form), h(Outcome, outcome))
      : h("p.muted", "The library has no copy of its own to lend."),
  );
}
