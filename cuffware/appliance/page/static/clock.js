// A Pi has no clock battery, so the page offers it the time and zone of the phone.

import { $, counted, notify, paragraph, reporting, spokenTime, when } from "./dom.js";
import { ask } from "./link.js";

let declined = false;

export const phoneTime = (date = new Date()) => ({
  utc: date.toISOString(),
  zone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? "",
  offset_min: -Math.round(date.getTimezoneOffset()),
});

export function wireClock(onSet) {
  $("leave-clock").onclick = () => ($("clock").hidden = declined = true);
  $("set-clock").onclick = reporting(async () => {
    const dated = await ask("clock/set", phoneTime());
    $("clock").hidden = true;
    const mended = dated ? ` That gave ${counted(dated, "earlier reading")} the right date.` : "";
    notify(paragraph(`The cuff now goes by this time, until it is switched off.${mended}`));
    await onSet();
  });
}

export async function checkClock() {
  const { problem, now } = await ask("clock", phoneTime()).catch(() => ({}));
  $("clock").hidden = declined || !problem;
  if (!problem) return;
  const words = now
    ? `The cuff thinks that it is ${when(now)}${problem === "zone" ? ", in another time zone" : ""}.`
    : "The cuff does not know the time, so it cannot date your readings.";
  $("clock-problem").textContent = `${words} Here it is ${spokenTime(new Date())}.`;
}
