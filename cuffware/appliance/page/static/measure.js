// Start, Stop, and what the cuff has to say: a state, a result or a fault.

import { $, button, caution, fill, make, marks, paragraph, pressures, reporting, spokenTime, whole } from "./dom.js";
import { move } from "./entries.js";
import { details } from "./fault.js";
import { ask, command, stop } from "./link.js";
import { chosenUser, isChosen, named, settledUser } from "./users.js";

const DOING = {
  zero: "Keep still",
  inflate: "Pumping up",
  "measure-rising": "Measuring",
  "measure-falling": "Measuring",
  service: "Being tested",
  vent: "Letting the air out",
};
const HOW_TO_SIT = "Rest for five minutes. Sit with your back supported, your feet flat and your bare arm on "
  + "a table, the cuff level with your heart. Press Start, then keep still and do not talk.";
const NOT_STORED = "Not in the diary yet: the cuff could not store the latest reading. Write it down. The cuff "
  + "will store it when it can, so leave it switched on, and tell whoever looks after it.";

const DOUBLE_TAP_MS = 1500;
const START_UNSEEN_MS = 5000;

let idle = false;
let startedAt = -Infinity;
let moved = null;

export function wireMeasuring(onStart) {
  $("start").onclick = reporting(() => {
    if ($("start").ariaDisabled === "true" || performance.now() - startedAt < DOUBLE_TAP_MS) return;
    command("start", { mode: $("mode").value, user: chosenUser() });
    startedAt = performance.now();
    onStart();
    location.hash = "measure";
  });
  $("stop").onclick = reporting(stop);
  addEventListener("keydown", ({ key }) => {
    // Esc also closes a list, and a stop makes the next start wait. So not when plainly idle.
    if (key === "Escape" && !(idle && performance.now() - startedAt > START_UNSEEN_MS)) $("stop").click();
  });
  $("clear").onclick = reporting(() => command("clear"));
}

// Scrolls no further than it must. Of a result that is taller than the screen, the top shows.
export function showResult() {
  const { top, bottom } = $("reading").getBoundingClientRect();
  if (top < 0 || bottom > $("controls").getBoundingClientRect().top) $("reading").scrollIntoView();
}

export function showMeasuring(now) {
  idle = now.linked && !now.busy;
  if (now.busy) startedAt = -Infinity;
  // Not `disabled`, which would take the focus away from someone at a keyboard.
  $("start").ariaDisabled = String(!now.linked || now.busy || now.latched || !!now.locked_out);
  $("clear").hidden = !now.latched || now.busy;
  fill($("status"), ...status(now));
  fill($("countdown"), ...(now.linked ? waits(now) : []).filter(Boolean).map((words) => paragraph(words)));
  $("gauge").hidden = !now.linked || !now.busy || !!now.waiting || !!now.result;
  fill($("gauge"), number(whole(now.cuff_mmhg), "mmHg in the cuff"), pulse(now.heart_rate));
  fill($("misfiled"), idle && now.stores && !now.unstored && misfiled(now.result));
  fill($("unstored"), now.unstored && make("div", { class: "card caution" }, paragraph(NOT_STORED), details([now.unstored])));
}

function waits({ locked_out: lockedOut, wait_s: waitS, waiting, to_come: toCome, clearing, not_cleared: notCleared, busy }) {
  return [
    lockedOut && `Wait ${Math.max(waitS, 1)} s before you start again. Pressing the cuff's button begins the wait again.`,
    waiting && `${waiting} Then it starts by itself.`,
    toCome && `This is a series, with ${toCome} more to come. Stop ends it.`,
    !busy && (notCleared ?? clearing),
  ];
}

const heading = (words, tone = "") => make("h2", { class: tone }, words);
const advice = (sentences) => sentences.map((each) => paragraph(each));
const marked = (words) => make("p", { class: "buttons" }, ...marks(words));

function status({ linked, fault, fault_advice: said, result, result_age_s: ageS, unstored, busy, waiting, state, user }) {
  if (!linked) return [heading("No link", "urgent")];
  if (fault) return [heading(said.verdict, "urgent"), ...advice(said.advice), details([fault])];
  if (waiting) return [heading("Your arm is resting first")];
  if (result) return outcome(result, ageS, unstored);
  if (busy) return [heading(DOING[state] ?? "Working it out"), make("small", {}, "For ", named(user))];
  return [heading("Ready"), paragraph(HOW_TO_SIT)];
}

function outcome(result, ageS, unstored) {
  result.takenAt ??= new Date(Date.now() - 1000 * ageS); // by this clock, which is surely set
  const { sbp, tone, verdict } = result;
  return [
    sbp !== null && make("p", { class: `numbers ${tone === "urgent" ? tone : ""}` },
      number(pressures(result), "mmHg"), pulse(result.heart_rate)),
    heading(verdict, tone),
    unstored && sbp !== null && marked(["not stored yet"]),
    ...advice(result.advice),
    result.marks.length && marked(result.marks),
    make("small", {}, "For ", named(moved?.uuid === result.uuid ? moved.user : result.user), `, ${spokenTime(result.takenAt)}`),
    result.simulated && make("small", {}, `Simulated. The truth is ${result.truth}.`),
    details(result.details),
  ];
}

// The cuff's own button cannot know whom this page has chosen.
function misfiled(result) {
  if (!result?.by_button || !result.sbp || !settledUser() || isChosen(result.user) || moved?.uuid === result.uuid) return null;
  const give = button("Move it", async () => {
    const { entries } = await ask("entries", { user: result.user });
    const entry = entries.find(({ uuid }) => uuid === result.uuid);
    if (!entry) throw new Error("That reading has been moved or deleted already.");
    moved = (await move(entry, chosenUser(), () => (moved = null))) ?? moved;
  });
  return make("div", { class: "column", "data-reading": result.uuid },
    caution("This was started with the cuff's button, so it went to ", named(result.user), ". Is it for ", named(settledUser()), "?"),
    give);
}

const number = (value, unit, kind = "") =>
  make("span", { class: kind }, make("b", {}, value), " ", make("small", {}, unit), " ");
const pulse = (rate) =>
  rate && make("span", { class: "pulse" }, make("small", {}, "pulse"), " ", make("b", {}, whole(rate)), " ");
