// Puts the parts of the page together, and keeps them in step with the cuff.

import { showBench, wireBench } from "./bench.js";
import { checkClock, wireClock } from "./clock.js";
import { loadSummary, showTrend, wireDiary } from "./diary.js";
import { $, button, complain, notify, paragraph, pressures, recall, remember, reporting } from "./dom.js";
import { dropDrafts, loadEntries, wireEntries } from "./entries.js";
import { showFault, wireFault } from "./fault.js";
import { stayLinked } from "./link.js";
import { showMeasuring, showResult, wireMeasuring } from "./measure.js";
import { forgetTheDiary, pair } from "./pairing.js";
import { showSignal } from "./signal.js";
import { listUsers, showButtonUser, wireUsers } from "./users.js";
import { followWeek, loadWeek, showGuide, wireWeek } from "./week.js";

const WEEK_AGES_MS = 60_000; // a morning becomes an afternoon with no news from the cuff

// The cuff's status, with the whole cycle's samples in `trace`.
let now = { trace: [] };
let drawing = false;

const view = () => ({ "#week": "week", "#diary": "diary" })[location.hash] ?? "measure";
const quietly = (work) => work.catch((error) => complain(error.message));

async function loadView() {
  if (!now.state) return;
  if (view() === "diary") await Promise.all([loadSummary(), loadEntries()]);
  // Measuring must work even if the diary is broken. Its own views say what is wrong.
  else await loadWeek().catch((error) => view() === "week" && complain(error.message));
  show();
}

async function loadAll() {
  if (now.stores) checkClock();
  await listUsers(now.usual_user);
  await loadView();
}

function onNews({ samples = [], refused, ...news }) {
  const wasLinked = now.linked;
  if ("cycle" in news) now.trace = [];
  now.trace.push(...samples);
  Object.assign(now, news);
  if (!now.state) return;
  now.linked = true;
  if (!wasLinked || "busy" in news) complain(null); // such as that the cuff is busy
  if (refused) complain(refused);
  if (!wasLinked || "diary" in news) quietly(loadAll());
  show();
  if (news.result || news.busy) announce(news.result, wasLinked);
  if (samples.length || "pulses" in news || "result" in news) drawSoon();
}

function announce(result, isNew) {
  if (view() === "measure") return showResult();
  if (!isNew || !result?.sbp) return;
  const showIt = () => (location.hash = "measure");
  if (result.tone === "urgent") showIt();
  else notify(paragraph(`A new reading: ${pressures(result)}. ${result.verdict}.`), button("Show it", showIt));
}

function show() {
  $("cuff").hidden = document.querySelector("nav").hidden = !now.state;
  $("controls").hidden = !("linked" in now); // Stop may still get through when the live link cannot
  for (const part of document.querySelectorAll("[data-views]")) part.hidden = part.dataset.views !== view();
  $("mode-field").hidden = view() !== "measure";
  $("cuff").classList.toggle("busy", !!now.busy && view() === "measure");
  $("not-stored").hidden = now.stores || view() === "measure";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${view()}` ? "page" : null;
  }
  showButtonUser(view() !== "diary" && now.usual_user);
  showMeasuring(now);
  showFault(now);
  showGuide(view(), now.busy);
  showBench(now);
}

function drawSoon() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    showSignal($("charts"), now);
  });
}

async function run() {
  for (;;) {
    await stayLinked({
      onOpen: () => (now = { trace: [], linked: false }),
      onNews,
      onLost(words) {
        now.linked = false;
        complain(words);
        show();
      },
    });
    if ($("user").length) {
      dropDrafts();
      return forgetTheDiary();
    }
    now = { trace: [] };
    complain(null);
    show();
    await pair();
  }
}

function wireTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => (root.dataset.theme = recall("theme") ?? (system.matches ? "dark" : "light"));
  $("theme").onclick = () => {
    remember("theme", root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  };
  system.onchange = apply;
  apply();
}

wireTheme();
wireMeasuring(() => view() === "week" && followWeek());
wireFault();
wireBench();
wireUsers(reporting(loadView));
wireWeek(reporting(loadView));
wireDiary();
wireEntries(loadAll);
wireClock(loadAll);
addEventListener("hashchange", reporting(() => {
  notify();
  show();
  if (view() === "measure" && (now.busy || now.result)) showResult();
  drawSoon();
  return loadView();
}));
addEventListener("resize", () => {
  drawSoon();
  showTrend();
});
setInterval(() => now.linked && view() !== "diary" && loadView(), WEEK_AGES_MS);
run();
