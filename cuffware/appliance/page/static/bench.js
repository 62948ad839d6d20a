// A simulation's bench: the patient, the rig, faults and the button, beside the truth.

import { $, caution, fill, make, reporting, whole } from "./dom.js";
import { command } from "./link.js";

const STATES = ["idle", "zero", "inflate", "measure-rising", "measure-falling", "service", "vent", "rest", "fault"];

const inUse = {};

export function wireBench() {
  for (const kind of ["patient", "rig"]) {
    $(kind).onchange = reporting(() => command(kind, { name: $(kind).value }));
  }
  $("pressures").onchange = reporting(() => {
    if ($("pressures").value) command("patient", { name: $("pressures").value });
    $("pressures").value = ""; // Patient shows them, if the cuff takes them.
  });
  $("inject").onclick = reporting(() => command("fault", { name: $("fault-kind").value }));
  $("mend").onclick = reporting(() => command("mend"));

  // It stays down for as long as it is held, since a click and a hold mean different things.
  const button = $("press");
  let down = false;
  const hold = (wanted) => {
    if (wanted !== down) command((down = wanted) ? "press" : "release");
  };
  const onKey = (wanted) => (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    hold(wanted);
  };
  button.onpointerdown = () => hold(true);
  button.onpointerup = button.onpointerleave = button.onpointercancel = button.onblur = () => hold(false);
  button.onkeydown = onKey(true);
  button.onkeyup = onKey(false);
  button.onclick = ({ detail }) => detail === 0 && command("click"); // a screen reader's
}

const options = (names) => names.map((name) => make("option", {}, name));

// Each list shows what the simulation says is in use, whoever chose it and however.
function showChoices(choices, world) {
  fill($("fault-kind"), ...options(choices.fault));
  for (const kind of ["patient", "rig"]) {
    fill($(kind), ...options([...new Set([...choices[kind], world[kind]])]));
    if (inUse[kind] !== world[kind] || document.activeElement !== $(kind)) $(kind).value = inUse[kind] = world[kind];
  }
  const inPlay = new Set([$("fault-kind").value, ...world.faults, ...world.faults_to_come]);
  const unseen = Object.entries(choices.unseen).filter(([fault]) => inPlay.has(fault));
  fill($("unseen"), ...unseen.map(([fault, [why, board]]) => caution(`${fault} ${why}.`,
    ...(board ? [" For a board that sees it, run ", make("code", {}, `cuffware serve --web --simulate --board ${board}`)] : []))));
}

export function showBench({ world, choices, state, panel, alarm, cuff_mmhg: sensed, busy }) {
  $("bench").hidden = $("simulated").hidden = !world;
  if (!world) return;
  if ($("panel").src !== panel) $("panel").src = panel;
  showChoices(choices, world);
  $("buzzer").hidden = !alarm;
  for (const id of ["patient", "pressures", "rig", "mend"]) $(id).disabled = busy;
  fill($("states"), ...STATES.map((each) => make("li", each === state ? { "aria-current": "step" } : {}, each)));
  const faults = [...world.faults, ...world.faults_to_come.map((fault) => `${fault} (to come)`)];
  const rows = {
    Truth: `${whole(world.sbp)}/${whole(world.dbp)}, pulse ${whole(world.heart_rate)}`,
    Cuff: `${world.cuff_mmhg} mmHg, sensed ${whole(sensed)}`,
    Pump: world.pump_duty ? `${whole(100 * world.pump_duty)}%` : "off",
    Valve: world.valve,
    "Cut-off": world.powered ? "gives power" : "no power",
    Button: world.button_down ? "down" : "up",
    Faults: faults.join(", ") || "none",
  };
  fill($("truth"), ...Object.entries(rows).flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]));
}
