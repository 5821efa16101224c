// Values as people read them. Times are shown in `timeZone`, or else in the browser's.

const LOCALE = navigator.languages.find((tag) => /^en(-[A-Z]{2})?$/.test(tag)) ?? "en-GB";
const isDay = (value) => value.length === 10;
const formatter = (options) => (value, timeZone) =>
  value ? new Date(value).toLocaleString(LOCALE, { ...options, timeZone: isDay(value) ? "UTC" : timeZone }) : "";

export const date = formatter({ dateStyle: "medium" });
export const longDate = formatter({ dateStyle: "full" });
export const time = formatter({ hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
export const dateTime = (value, timeZone) => value && `${date(value, timeZone)}, ${time(value, timeZone)}`;
export const today = (timeZone) => new Date().toLocaleDateString("sv", { timeZone });
export const number = (value) => value.toLocaleString(LOCALE);
export const count = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;
export const money = ({ amount, currency }) => Number(amount).toLocaleString(LOCALE, { style: "currency", currency });

/** "ON_HOLD_SHELF" as "On hold shelf". */
export const words = (name) => name[0] + name.slice(1).toLowerCase().replaceAll("_", " ");
