// A simulation's bench: the patient, the rig, faults and the button, beside the truth.

import { $, fill, make, reporting, whole } from "./dom.js";
import { command } from "./link.js";

const STATES = ["idle", "zero", "inflate", "measure-rising", "measure-falling", "service", "vent", "rest", "fault"];

export function wireBench() {
  for (const kind of ["patient", "rig"]) {
    $(kind).onchange = reporting(() => command(kind, { name: $(kind).value }));
  }
  $("pressures").onchange = reporting(() => {
    if (!$("pressures").value) return;
    command("patient", { name: $("pressures").value });
    $("patient").value = "";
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

export function offerChoices({ patient, rig, fault }) {
  const options = (names) => names.map((name) => make("option", {}, name));
  const unchosen = () => make("option", { value: "", disabled: "", selected: "" }, "Choose…");
  $("patient").replaceChildren(unchosen(), ...options(patient));
  $("rig").replaceChildren(unchosen(), ...options(rig));
  fill($("fault-kind"), ...options(fault));
}

export function showBench({ world, state, panel, alarm, cuff_mmhg: sensed, busy }) {
  $("bench").hidden = $("simulated").hidden = !world;
  if (!world) return;
  if ($("panel").src !== panel) $("panel").src = panel;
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
