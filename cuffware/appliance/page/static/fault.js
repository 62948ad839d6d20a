// A fault fills the screen until someone has read it.

import { $, fill, make, paragraph } from "./dom.js";
import { command } from "./link.js";

let read = null;

export const details = (sentences) =>
  sentences.length && make("details", {}, make("summary", {}, "Details"), ...sentences.map((each) => paragraph(each)));

export function wireFault() {
  $("acknowledge").onclick = $("fault").oncancel = () => {
    read = $("fault").dataset.subject;
    command("acknowledge");
    $("fault").close();
  };
}

export function showFault({ linked, fault, fault_advice: said, fault_unread: unread, cycle, take_off: takeOff }) {
  const dialog = $("fault");
  if (!linked) {
    read = null; // The cuff may not have heard, and after a restart cycles count from 1 again.
    return;
  }
  dialog.dataset.subject = `${cycle} ${takeOff}`;
  if (!fault) return dialog.close();
  $("fault-title").textContent = said.verdict;
  fill($("fault-advice"), ...said.advice.map((each) => paragraph(each)));
  fill($("fault-details"), details([fault]));
  if (unread && !dialog.open && dialog.dataset.subject !== read) {
    dialog.showModal();
    dialog.scrollTop = 0; // Focus has gone to the button, but the first words matter most.
  }
}
