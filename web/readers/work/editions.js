// Editions, and where each copy stands.

import { serverUrl } from "../../shell/api.js";
import { Action, Badge, Empty, OutsideLink } from "../../shell/components.js";
import { count, date, words } from "../../shell/format.js";
import { h } from "../../shell/h.js";
import { useCards } from "../cards.js";
import { joined, journalLink, OwnScript } from "../links.js";
import { HoldEdition } from "./hold.js";

export const COPY = `fragment Copy on Item {
  id status dueAt callNumber locationNote isDigital downloadPath onlineAccess
  accessMode { kind }
  library { name timeZone }
  shelf { code name room { name floor { name } } }
}`;
export const EDITION = `fragment Edition on Instance {
  id title variantTitles subtitle responsibility edition date year place extent isbn urls
  publishers { name }
  formats { name }
  work { languages { name } }
  journal { id title }
  items(first: 100) { totalCount nodes { ...Copy } }
}
${COPY}`;
const BORROW = `mutation BorrowOnline($input: DigitalLoanCreateInput!) {
  digitalLoanCreate(input: $input) { userErrors { message } }
}`;
const LIMITS = { SHORT_LOAN: "Short loan", READING_ROOM: "Reading room only", NOT_FOR_LOAN: "Not for loan" };
const FEW = 4;

function Online({ copy, reload }) {
  const [card] = useCards();
  if (copy.downloadPath) return h("a", { href: serverUrl(copy.downloadPath), rel: "noreferrer" }, "Read online");
  if (!card || copy.onlineAccess !== "LENT") return h(Badge, card ? "Digital copy" : "Online, for members");
  const variables = { input: { itemId: copy.id, cardNumber: card.cardNumber } };
  return h(Action, { mutation: BORROW, variables, onDone: reload }, "Borrow online");
}

function status({ status, dueAt, library }) {
  if (status === "AVAILABLE") return h(Badge, { tone: "good" }, "On the shelf");
  return h(
    Badge,
    { tone: "warn" },
    status === "ON_LOAN" && dueAt ? `Due ${date(dueAt, library.timeZone)}` : words(status),
  );
}

export function Copies({ items, reload }) {
  function row(copy) {
    const { library, shelf, locationNote, callNumber, accessMode, isDigital } = copy;
    const place = [shelf?.room.floor.name, shelf?.room.name, shelf && `Shelf ${shelf.code}`, locationNote];
    return h(
      "li",
      { key: copy.id },
      h("span", joined([h("strong", library?.name ?? "Online"), ...place], " › ")),
      h("span.muted", joined([callNumber, !isDigital && LIMITS[accessMode.kind]])),
      isDigital ? h(Online, { copy, reload }) : status(copy),
    );
  }
  const isIn = (copy) => copy.status === "AVAILABLE";
  const rows = items.nodes
    .filter((it) => it.status !== "WRITTEN_OFF")
    .sort((a, b) => isIn(b) - isIn(a))
    .map(row);
  const unlisted = items.totalCount - items.nodes.length;
  return h(
    ".copies",
    h("ul.plain", rows.slice(0, FEW)),
    rows.length > FEW &&
      h(
        "details",
        h("summary", count(rows.length - FEW + unlisted, "more copy", "more copies")),
        h("ul.plain", rows.slice(FEW)),
        unlisted > 0 && h("p.muted", `The first ${items.nodes.length} are listed.`),
      ),
  );
}

export const canBeHeld = (items) => items.nodes.some((it) => !it.isDigital && it.accessMode.kind === "TAKE_HOME");

function Edition({ edition, reload }) {
  const { title, subtitle, responsibility, publishers, formats, work, items, isbn, journal } = edition;
  const names = (records) => records.map(({ name }) => name).join(", ");
  const imprint = [edition.date ?? edition.year, names(publishers), edition.place, edition.edition];
  const details = [names(work?.languages ?? []), names(formats), edition.extent, isbn && `ISBN ${isbn}`];
  return h(
    "li.card.edition",
    h(
      ".edition-head",
      h(
        "div",
        h("h3", { dir: "auto" }, title, subtitle && h("span.muted", `: ${subtitle}`)),
        h(OwnScript, edition),
        responsibility && h("p.small", { dir: "auto" }, responsibility),
        h("p", joined(imprint)),
        h("p.muted.small", joined([...details, !items.nodes.length && "No copies"])),
        journal && h("p", "All issues of ", journalLink(journal)),
        edition.urls.map((url) => h("p.small", { key: url }, h(OutsideLink, { url }))),
      ),
      canBeHeld(items) && h(HoldEdition, { instanceId: edition.id, onDone: reload }),
    ),
    items.nodes.length > 0 && h(Copies, { items, reload }),
  );
}

export function Editions({ editions, reload }) {
  if (!editions.length) return h(Empty, { title: "No edition is in the catalogue" });
  return h(
    "ul.plain.stack",
    editions.map((edition) => h(Edition, { key: edition.id, edition, reload })),
  );
}
