// Building the page. Strings only ever become text nodes, so a name or a note stays text.

export const $ = (id) => document.getElementById(id);

export function make(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}

const asFilled = new WeakMap();

// Leaves content that has not changed alone, so that a screen reader does not say it again, and
// details that the user has opened stay open.
export function fill(parent, ...children) {
  const wanted = children.filter(Boolean);
  const markup = wanted.map((child) => child.outerHTML).join("");
  if (asFilled.get(parent) !== markup) parent.replaceChildren(...wanted);
  asFilled.set(parent, markup);
}

export const paragraph = (...words) => make("p", {}, ...words);
export const caution = (...words) => make("p", { class: "caution" }, ...words);
export const marks = (words) => words.filter(Boolean).map((word) => make("span", { class: "mark" }, word));
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const capital = (words) => words[0].toUpperCase() + words.slice(1);

export function button(words, work) {
  return Object.assign(make("button", { type: "button" }, words), { onclick: reporting(work) });
}

// A half goes to the even number, as it does on the panel and in the terminal.
export function whole(value) {
  if (value == null) return "–";
  return String(Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));
}

export const pressures = ({ sbp, dbp }) => (sbp === null ? "–" : `${whole(sbp)}/${whole(dbp)}`);

// By the clock on the wall where a reading was taken, whatever this browser's zone.
export const wallClock = (takenAt) => new Date(takenAt.slice(0, 19));
export const spokenTime = (date) => date.toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
export const when = (takenAt) => spokenTime(wallClock(takenAt));

export function complain(words) {
  const isNew = words && words !== $("trouble").textContent;
  if (isNew || !words) $("trouble").textContent = words ?? "";
  $("trouble").hidden = !words;
  if (isNew) $("trouble").scrollIntoView({ block: "nearest" });
}

// News that is no error, and perhaps a button to act on it.
export function notify(words, action) {
  const buttons = make("div", { class: "buttons" }, action, button("OK", () => notify()));
  $("notice").replaceChildren(...(words ? [make("div", { class: "notice column" }, words, buttons)] : []));
  if (words) $("notice").scrollIntoView({ block: "nearest" });
}

export function agrees(words, yes) {
  const dialog = $("question");
  $("question-words").replaceChildren(words);
  $("agree").textContent = yes;
  dialog.returnValue = "";
  dialog.show(); // Not modal, which would put Stop out of reach.
  dialog.scrollTop = 0;
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

// For an event's handler, whose failure the user should read.
export const reporting = (work) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  complain(null);
  try {
    await work(event);
  } catch (error) {
    complain(error.message);
  }
};

// A Pi takes seconds to draw, so the button shows that it was heard.
export const slow = (work) => reporting(async ({ currentTarget: pressed }) => {
  if (pressed.ariaDisabled === "true") return;
  pressed.ariaDisabled = "true";
  try {
    await work();
  } finally {
    pressed.ariaDisabled = "false";
  }
});

// A browser may be set to store nothing. The page then works until it is closed.
const unstored = new Map();

export function recall(key) {
  try {
    return unstored.get(key) ?? localStorage.getItem(key);
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(key, value);
  } catch {
    unstored.set(key, value);
  }
}

export function forgetAllBut(...keys) {
  const kept = keys.map((key) => [key, recall(key)]).filter(([, value]) => value !== null);
  try {
    localStorage.clear();
  } catch {
    // Then nothing was stored.
  }
  for (const [key, value] of kept) remember(key, value);
}
