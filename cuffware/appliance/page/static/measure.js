// Start, Stop, and what the cuff has to say: a state, a result or a fault.

import { $, fill, make, marks, reporting, when, whole } from "./dom.js";
import { command, stop } from "./link.js";
import { chosenUser, spoken } from "./users.js";

const DOING = {
  zero: "Keep still",
  inflate: "Pumping up",
  "measure-rising": "Measuring",
  "measure-falling": "Measuring",
  service: "In a service mode",
  vent: "Letting go",
};

const START_UNSEEN_MS = 5000;

let faultRead = null;
let idle = false;
let startedAt = -Infinity;

export function wireMeasuring() {
  $("start").onclick = reporting(() => {
    if ($("start").ariaDisabled === "true") return;
    command("start", { mode: $("mode").value, user: chosenUser() });
    startedAt = performance.now();
    location.hash = "measure";
    scrollTo(0, 0);
  });
  $("stop").onclick = reporting(stop);
  addEventListener("keydown", ({ key }) => {
    // Esc also closes a list, and a stop makes the next start wait. So not when plainly idle.
    if (key === "Escape" && !(idle && performance.now() - startedAt > START_UNSEEN_MS)) $("stop").click();
  });
  $("clear").onclick = reporting(() => command("clear"));
  $("acknowledge").onclick = () => acknowledge();
  $("fault").oncancel = () => acknowledge();
}

export function showMeasuring(now) {
  idle = now.linked && !now.busy;
  if (!now.linked) faultRead = null; // after a restart, cycles count from 1 again
  // Not `disabled`, which would take the focus away from someone at a keyboard.
  $("start").ariaDisabled = String(!now.linked || now.busy || now.latched || !!now.locked_out);
  $("clear").hidden = !now.latched || now.busy;
  const lockout = now.linked && now.locked_out && make("p", { class: "aside" }, now.locked_out);
  fill($("status"), ...status(now));
  fill($("countdown"), lockout, now.waiting && make("p", {}, now.waiting),
    now.to_come && make("p", {}, `This is a series, with ${now.to_come} more to come. Stop ends it.`));
  $("gauge").hidden = !now.linked || !now.busy || !!now.waiting || !!now.result;
  fill($("gauge"), number(whole(now.cuff_mmhg), "mmHg in the cuff"), pulse(now.heart_rate));
  showFault(now);
}

function status({ linked, fault, result, busy, waiting, state, user }) {
  const heading = (words, kind = "") => make("h2", { class: kind }, words);
  if (!linked) return [heading("No link", "failed")];
  if (fault) return [heading("Fault", "failed"), make("p", {}, fault)];
  if (waiting) return [heading("The arm is resting first")];
  if (result) return outcome(result, heading);
  if (busy) return [heading(DOING[state] ?? "Working it out"), make("small", {}, `For ${spoken(user)}`)];
  return [
    heading("Ready"),
    make("p", {}, "Sit with your back supported and your bare arm on a table, the cuff level with your "
      + "heart. Press Start, then keep still and do not talk."),
  ];
}

function outcome(result, heading) {
  const { sbp, dbp, trusted, truth } = result;
  const kind = sbp === null ? "failed" : trusted ? "good" : "doubted";
  return [
    sbp !== null && make("p", { class: `numbers ${kind}` },
      number(`${whole(sbp)}/${whole(dbp)}`, "mmHg"), pulse(result.heart_rate)),
    make("small", {}, `For ${spoken(result.user)}, ${when(result.taken_at)}`),
    heading(result.heading, result.tone),
    result.marks.length && make("p", { class: "buttons" }, ...marks(result.marks)),
    ...result.advice.map((sentence) => make("p", {}, sentence)),
    result.details.length && make("details", {}, make("summary", {}, "Details"), result.details.join(" ")),
    result.simulated && make("small", {}, `Simulated. The truth is ${truth}.`),
  ];
}

const number = (value, unit, kind = "") =>
  make("span", { class: kind }, make("b", {}, value), " ", make("small", {}, unit), " ");
const pulse = (rate) => rate && number(whole(rate), "pulse", "pulse");

function showFault({ linked, fault, cycle, take_off: takeOff, alarm }) {
  const dialog = $("fault");
  dialog.dataset.subject = `${cycle} ${takeOff}`;
  $("fault-title").textContent = takeOff ? "Take the cuff off" : "Fault";
  $("fault-reason").textContent = fault ?? "";
  const wanted = !!fault && (linked || dialog.open) && (alarm || dialog.dataset.subject !== faultRead);
  if (wanted && !dialog.open) dialog.showModal();
  if (!wanted && dialog.open) dialog.close();
}

function acknowledge() {
  faultRead = $("fault").dataset.subject;
  command("acknowledge");
  $("fault").close();
}
