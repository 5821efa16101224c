// The rules of a room, in plain words.

import { Loaded } from "../../shell/components.js";
import { count } from "../../shell/format.js";
import { h } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";

const TERMS = `query Terms($id: ID!) {
  bookingTerms(resourceId: $id) {
    shortestMinutes longestMinutes leastNoticeMinutes mostNoticeDays capacity quota bufferMinutes
    needsApproval noShowMinutes protectedHours priority
  }
}`;

export const duration = (minutes) =>
  minutes % 30 || minutes < 60 ? count(minutes, "minute") : count(minutes / 60, "hour");

const sentences = (it) => [
  `Book from ${duration(it.shortestMinutes)} to ${duration(it.longestMinutes)}, up to ${count(it.mostNoticeDays, "day")} ahead.`,
  it.leastNoticeMinutes && `Give at least ${duration(it.leastNoticeMinutes)} of notice.`,
  it.capacity && `It holds ${count(it.capacity, "person", "people")}.`,
  it.quota && `You can have ${count(it.quota, "booking")} of it at a time.`,
  it.bufferMinutes && `It stays free for ${duration(it.bufferMinutes)} after each booking.`,
  it.needsApproval && "The time is yours only once staff have approved it.",
  it.noShowMinutes && `Check in within ${duration(it.noShowMinutes)} of the start, or it goes to someone else.`,
  `${it.priority === "MEMBER" ? "A library event or a member with priority" : "A library event"} can take your place` +
    `${it.protectedHours ? `, but not in the last ${count(it.protectedHours, "hour")}` : ""}. We would tell you.`,
];

export const Terms = ({ id }) =>
  h(Loaded, { result: useQuery(TERMS, { id }) }, ({ bookingTerms }) =>
    h(
      "ul.terms",
      bookingTerms &&
        sentences(bookingTerms)
          .filter(Boolean)
          .map((key) => h("li", { key }, key)),
    ),
  );
