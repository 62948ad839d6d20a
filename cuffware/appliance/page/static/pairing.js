// Letting this browser in, and leaving nothing behind once it is shut out.

import { $, caution, fill, forgetAllBut, paragraph, recall, remember, reporting } from "./dom.js";
import { ask } from "./link.js";

const SHOWN = "Look at the cuff's panel now, and type its eight digits below. They stay for five minutes. "
  + "If the cuff is measuring, they come half a minute after it has finished.";
const NO_PANEL = "This cuff has no panel to show a code. Ask whoever looks after it for one.";

// Resolves once the browser is paired.
export function pair() {
  $("pairing").hidden = false;
  $("revoked").hidden = !recall("token");
  $("offer").onclick = reporting(async () => {
    const { has_panel: hasPanel } = await ask("pairing/offer");
    fill($("offered"), hasPanel ? paragraph(SHOWN) : caution(NO_PANEL));
    if (document.activeElement !== $("browser-name")) $("code").focus();
  });
  return new Promise((resolve) => {
    $("pairing").onsubmit = reporting(async () => {
      const name = $("browser-name").value || "A browser";
      remember("token", await ask("pairing", { code: $("code").value, name }));
      $("pairing").reset();
      $("pairing").hidden = true;
      resolve();
    });
  });
}

// Only a fresh page is sure to hold no name and no reading. The dead token tells it why it is shut out.
export function forgetTheDiary() {
  forgetAllBut("token", "theme");
  location.reload();
}
