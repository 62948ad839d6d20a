// Puts the parts of the page together, and keeps them in step with the cuff.

import { offerChoices, showBench, wireBench } from "./bench.js";
import { isEditing, loadDiary, showTrend, wireDiary } from "./diary.js";
import { $, complain, recall, remember, reporting } from "./dom.js";
import { ask, stayLinked } from "./link.js";
import { showMeasuring, wireMeasuring } from "./measure.js";
import { showSignal } from "./signal.js";
import { listUsers, wireUsers } from "./users.js";

// The cuff's status, with the whole cycle's samples in `trace`.
let now = { trace: [] };
let drawing = false;

const inDiary = () => location.hash === "#diary";
const refreshDiary = () => inDiary() && loadDiary();
const refreshUsers = async ({ unasked } = {}) => {
  await listUsers(now.usual_user);
  if (!(unasked && isEditing())) await refreshDiary();
};

function onNews({ samples = [], refused, ...news }) {
  if ("cycle" in news) now.trace = [];
  now.trace.push(...samples);
  Object.assign(now, news);
  if (refused) complain(refused);
  if (!now.state) return;
  if (!now.linked) complain(null);
  now.linked = true;
  if (news.choices) offerChoices(news.choices);
  if (news.usual_user || news.result) {
    refreshUsers({ unasked: true }).catch((error) => complain(error.message));
  }
  show();
  if (samples.length || "pulses" in news || "result" in news) drawSoon();
}

function show() {
  $("cuff").hidden = document.querySelector("nav").hidden = !now.state;
  $("controls").hidden = !("linked" in now); // Stop may still get through when the live link cannot
  $("measure-view").hidden = $("mode-field").hidden = inDiary();
  $("cuff").classList.toggle("busy", !!now.busy && !inDiary());
  $("diary-view").hidden = !inDiary();
  $("not-stored").hidden = now.stores;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = (link.hash === "#diary") === inDiary() ? "page" : null;
  }
  showMeasuring(now);
  showBench(now);
}

function drawSoon() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    showSignal(now);
  });
}

function pairing() {
  $("pairing").hidden = false;
  $("offer").onclick = reporting(async () => {
    await ask("pairing/offer");
    if (document.activeElement !== $("browser-name")) $("code").focus();
  });
  $("pairing").onsubmit = reporting(async () => {
    const name = $("browser-name").value || "A browser";
    remember("token", await ask("pairing", { code: $("code").value, name }));
    $("pairing").reset();
    $("pairing").hidden = true;
    run();
  });
}

async function run() {
  await stayLinked({
    onOpen: () => (now = { trace: [], linked: false }),
    onNews,
    onLost(words) {
      now.linked = false;
      complain(words);
      show();
    },
  });
  now = { trace: [] };
  complain(null);
  show();
  pairing();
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
wireMeasuring();
wireBench();
wireUsers(reporting(refreshDiary));
wireDiary(refreshUsers);
addEventListener("hashchange", reporting(() => {
  show();
  drawSoon();
  return refreshDiary();
}));
addEventListener("resize", () => {
  drawSoon();
  showTrend();
});
run();
