// Who is being measured, which is also whose diary is shown.

import { $, caution, fill, make, recall, remember } from "./dom.js";
import { ask } from "./link.js";

const NEWCOMER = ""; // no user can have this name

let listings = 0;
let names = [];

const same = (one, other) => one.toLowerCase() === other.toLowerCase();

// Set apart, so that a right-to-left name does not reorder the sentence around it.
export const named = (user) => make("bdi", {}, user === "default" ? "the default user" : user);
export const knownAs = (user) => names.find((name) => same(name, user));
export const isChosen = (user) => same(user, settledUser());

export function showButtonUser(usual) {
  fill($("button-user"), usual && settledUser() && !isChosen(usual) && caution(
    "The cuff's own button measures for ", named(usual), ". For ", named(settledUser()), ", press Start on this page."));
}

export function chosenUser() {
  const name = $("user").value || $("newcomer").value.trim();
  if (!name) throw new Error("Type the name of whoever is being measured.");
  remember("user", name);
  return name;
}

export function wireUsers(onChange) {
  $("user").onchange = () => {
    $("newcomer-field").hidden = $("user").value !== NEWCOMER;
    $("newcomer").value = "";
    if ($("user").value !== NEWCOMER) remember("user", $("user").value);
    onChange();
  };
  $("newcomer").addEventListener("keydown", ({ key }) => key === "Enter" && $("newcomer").blur());
  $("newcomer").onblur = onChange;
}

export async function listUsers(usual) {
  // Measuring must work even if the diary is slow or broken. Its own view says what is wrong.
  if (!$("user").length) offer([], usual, recall("user") || usual);
  const listing = ++listings;
  const known = await ask("users").catch(() => []);
  if (listing === listings) offer(known, usual, settledUser());
}

// A newcomer stays one until their name has been typed.
export function settledUser() {
  if (document.activeElement === $("newcomer")) return NEWCOMER;
  return $("user").value || $("newcomer").value.trim();
}

function offer(known, usual, wanted) {
  const chosen = known.find((name) => same(name, wanted)) ?? wanted;
  names = [...new Set([...known, usual, chosen])].filter((name) => name !== NEWCOMER);
  const options = () => names.map((name) => make("option", { value: name }, name));
  fill($("users"), ...options());
  fill($("user"), ...options(), make("option", { value: NEWCOMER }, "Someone new…"));
  $("user").value = chosen;
  $("newcomer-field").hidden = chosen !== NEWCOMER;
}
