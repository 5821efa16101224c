// What one scan does, and what the desk is told to do next. A step may be run again after its answer was lost.

import { request } from "../../shell/api.js";
import { count, date, dateTime, money } from "../../shell/format.js";
import { REFUSALS, dotted, isolated, shelfAt } from "../parts.js";

export const IDENTIFY = `query Identify($code: String!) {
  cardStatus(cardNumber: $code)
  membership(cardNumber: $code) { person { name } }
  item(barcode: $code) {
    status
    instance { title }
    currentLoan { access dueAt holderName membership { cardNumber } }
  }
}`;

export const CHECK_OUT = `mutation CheckOut($input: ItemCheckOutInput!) {
  itemCheckOut(input: $input) { loan { access dueAt holderName } ${REFUSALS} }
}`;

export const CHECK_IN = `mutation CheckIn($input: ItemCheckInInput!) {
  itemCheckIn(input: $input) {
    nextStep
    item { callNumber shelf { path } destination { name } }
    hold { holderName pickUpBy }
    loan { holderName daysOverdue fees { kind amount currency } }
    ${REFUSALS}
  }
}`;

const NEEDS_CHECK_IN = ["ON_LOAN", "LOST", "CLAIMED_RETURNED", "MISLAID"];

function due({ access, dueAt }, { timeZone }) {
  const when = access === "TAKE_HOME" ? date(dueAt, timeZone) : dateTime(dueAt, timeZone);
  return `${access === "READING_ROOM" ? "Reading room only, due" : "Due"} ${when}`;
}

const refusal = (headline, errors) => ({ tone: "bad", headline, lines: errors.map((error) => error.message) });

/** The answer to a check-in, as {tone, headline, lines}. */
export function nextStep({ nextStep, item, hold, loan }, place) {
  const [tone, headline, line] = {
    RESHELVE: () => ["good", "Reshelve", dotted(shelfAt(place, item.shelf), item.callNumber)],
    HOLD_SHELF: () => [
      "warn",
      `Hold shelf: ${isolated(hold?.holderName ?? "a member")}`,
      hold?.pickUpBy && `To be picked up by ${date(hold.pickUpBy, place.timeZone)}`,
    ],
    SEND: () => ["warn", `Send to ${isolated(item.destination.name)}`, hold ? "For a hold" : "It belongs there"],
    REPAIR: () => ["warn", "Set aside for repair"],
  }[nextStep]();
  const late = loan?.daysOverdue > 0 && `${count(loan.daysOverdue, "day")} late`;
  const fines = (loan?.fees ?? []).filter((fee) => fee.kind === "FINE").map((fee) => `fine ${money(fee)}`);
  const from = loan && dotted(loan.holderName ? `Returned by ${isolated(loan.holderName)}` : "Returned", late, ...fines);
  return { tone, headline, lines: [line, from] };
}

async function checkIn({ code, place, isRepaired }) {
  const { itemCheckIn } = await request(CHECK_IN, { input: { barcode: code, libraryId: place.id, isRepaired } });
  if (itemCheckIn.userErrors.length) return refusal("Not returned", itemCheckIn.userErrors);
  const offer = itemCheckIn.nextStep === "REPAIR" && { label: "It is repaired", scan: { card: null, isRepaired: true } };
  return { ...nextStep(itemCheckIn, place), offer };
}

async function checkOut(scan, card, item, note) {
  const { code, place, overrideReason } = scan;
  const isTheirs = item.currentLoan?.membership?.cardNumber === card.number;
  const lent = (loan) => ({
    tone: "good",
    headline: due(loan, place),
    lines: [`Lent to ${isolated(loan.holderName)}`, overrideReason && `Overridden: ${overrideReason}`],
    override: overrideReason && { number: card.number, reason: overrideReason },
  });
  // The copy is in our hands, so a loan that has appeared since we asked for one is ours.
  if (scan.wasSent && item.currentLoan) return lent(item.currentLoan);
  if (isTheirs) return { tone: "warn", headline: "Already on this card", lines: [due(item.currentLoan, place)] };
  const returned = scan.checksInFirst && NEEDS_CHECK_IN.includes(item.status) ? await checkIn(scan) : null;
  if (returned?.tone === "bad") return returned;
  if (scan.checksInFirst || !item.currentLoan) note({ wasSent: true });
  const input = { barcode: code, cardNumber: card.number, libraryId: place.id, overrideReason };
  const { loan, userErrors } = (await request(CHECK_OUT, { input })).itemCheckOut;
  if (!userErrors.length) return lent(loan);
  const refused = refusal("Not lent", userErrors);
  if (returned) refused.lines.push(`It is returned. ${returned.headline}`);
  if (!scan.checksInFirst && NEEDS_CHECK_IN.includes(item.status)) {
    return { ...refused, offer: { label: "Return it, then lend", scan: { card, checksInFirst: true } } };
  }
  if (!userErrors.every((error) => error.overridable)) return refused;
  if (scan.mayOverride) return { ...refused, offer: { label: "Override", needsReason: true, scan: { card } } };
  return { ...refused, lines: [...refused.lines, "A colleague with the override permission can lend it."] };
}

function takeCard(number, { cardStatus, membership }) {
  const card = { number, name: membership?.person.name };
  // A replaced card still ends the last member's turn, or the copies that follow would be lent to them.
  if (cardStatus === "REPLACED") {
    return { card, tone: "bad", headline: "This card was replaced", lines: ["Keep it, and ask for the new one."] };
  }
  return { card, tone: "info", headline: "Scan copies to lend", title: card.name ?? "A member of another library" };
}

/**
 * Gives what to show, with `card` if the member at the desk changes; or {isAmbiguous}. `note` keeps facts on the scan
 * for a later try. Throws if the server gave no answer.
 */
export async function perform(scan, cardAtDesk, note) {
  if (scan.isFinish) return { card: null, isSilent: true };
  const found = await request(IDENTIFY, { code: scan.code });
  // What is typed as a reason may have come from the scanner.
  if (scan.reasonFor && !found.item && !found.cardStatus && /\p{L}/u.test(scan.code)) {
    const override = { ...scan.reasonFor, overrideReason: scan.code, reasonFor: null };
    note(override);
    return perform({ ...scan, ...override }, cardAtDesk, note);
  }
  if (found.item && found.cardStatus && !scan.is) return { isAmbiguous: true };
  if (found.cardStatus && scan.is !== "copy") return takeCard(scan.code, found);
  if (!found.item) return { tone: "bad", headline: "Unknown barcode", lines: ["No card or copy has this number."] };
  const card = scan.card === undefined ? cardAtDesk : scan.card;
  const shown = card ? await checkOut(scan, card, found.item, note) : await checkIn(scan);
  return { ...shown, title: found.item.instance.title };
}
