// The doctor's week: what to do next, a grid of the days, and the average.

import { averagesTable } from "./diary.js";
import { $, capital, caution, fill, make, paragraph, recall, remember, slow } from "./dom.js";
import { ask, download } from "./link.js";
import { settledUser } from "./users.js";

const REST_MS = 300_000;
const STATES = { done: "done", half: "one missed", missed: "missed", due: "due now", later: "to come", extra: "extra" };

let loads = 0;
let shownUser = null;
let week = null;
let waitEndsAt = null;
let resting = false;

// The first day of the week that this browser has chosen, which it then guides the user through.
const key = () => `week of ${settledUser()}`;
const query = () => ({ user: settledUser(), first_day: recall(key()) || null });

export const followWeek = () => week && !week.over && remember(key(), week.first_day);

export function wireWeek(onChange) {
  const begin = (day) => {
    remember(key(), day);
    onChange();
  };
  $("first-day").onchange = () => $("first-day").validity.valid && begin($("first-day").value);
  $("new-week").onclick = () => week && begin(week.today);
  $("week-pdf").onclick = slow(() => download("week/download", query()));
  $("rest").onclick = () => {
    followWeek();
    [waitEndsAt, resting] = [Date.now() + REST_MS, true];
  };
}

export async function loadWeek() {
  const load = ++loads;
  // Nobody's readings may stay on show under another's name, even if the link is down.
  if (shownUser !== (shownUser = settledUser())) {
    [week, waitEndsAt, resting] = [null, null, false];
    for (const id of ["grid", "week-averages"]) fill($(id));
  }
  if (!shownUser) return;
  const answer = await ask("week", query());
  if (load !== loads) return; // another answer has overtaken this one
  week = answer;
  if (week.wait_s) [waitEndsAt, resting] = [Date.now() + 1000 * week.wait_s, false];
  if (document.activeElement !== $("first-day")) $("first-day").value = week.first_day;
  fill($("grid"), ...week.days.map(dayRow));
  $("grid-key").textContent = week.key ?? "";
  fill($("week-averages"), paragraph(week.verdict), averagesTable(week.averages),
    ...week.remarks.map((words) => caution(words)));
}

function dayRow({ date, sittings }) {
  const name = new Date(`${date}T12:00`).toLocaleDateString([], { weekday: "long", day: "numeric", month: "short" });
  return make("li", {}, make("h3", {}, date === week.today ? `Today, ${name}` : name), ...sittings.map(sitting));
}

const sitting = ({ part, state, readings }) =>
  make("p", { class: state }, make("small", {}, `${capital(part)}: ${STATES[state]}`),
    ...readings.flatMap((each) => [" ", make("b", { class: "whole" }, each)]));

// Called with each piece of news, which comes at least twice a second.
export function showGuide(view, busy) {
  if (busy) [waitEndsAt, resting] = [null, false];
  const guided = !!week && (view === "week" || (!!recall(key()) && !week.over));
  $("guide").hidden = view === "diary" || !!busy || !(guided || week?.often_irregular);
  const leftS = Math.ceil((waitEndsAt - Date.now()) / 1000);
  const waited = guided && waitEndsAt && leftS <= 0;
  fill($("next-step"), week?.often_irregular && caution(week.often_irregular), guided && paragraph(week.next_step),
    waited && paragraph(make("b", {}, "Now press Start.")));
  $("rest").hidden = !guided || !week.rest_first || resting;
  $("timer").hidden = !guided || leftS <= 0;
  if (leftS <= 0) return;
  const clock = `${Math.floor(leftS / 60)}:${String(leftS % 60).padStart(2, "0")}`;
  fill($("timer"), make("span", {}, make("b", {}, clock), " ", make("small", {}, resting ? "of rest to go" : "to wait")));
}
