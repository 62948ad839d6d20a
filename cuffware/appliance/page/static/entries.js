// The chosen user's readings, one row each. The list is brought up to date around whatever is being typed.

import { phoneTime } from "./clock.js";
import { $, agrees, button, fill, make, marks, notify, paragraph, pressures, reporting, slow, when, whole } from "./dom.js";
import { ask, download } from "./link.js";
import { showSignal } from "./signal.js";
import { chosenUser, knownAs, named, settledUser } from "./users.js";

const PAGE = 20;

// By the entry's number: those on show, and any other with an unsaved note.
const rows = new Map();
let loads = 0;
let wanted = PAGE;
let listedUser = null;
let onChange = null;

export function wireEntries(changed) {
  onChange = changed;
  $("older").onclick = reporting(() => {
    wanted = $("entries").children.length + PAGE;
    return loadEntries();
  });
  addEventListener("beforeunload", (event) => {
    if ([...rows.values()].some((row) => row.unsaved)) event.preventDefault();
  });
}

export const dropDrafts = () => rows.clear();

export async function loadEntries() {
  const load = ++loads;
  // Nobody's readings may stay on show under another's name, even if the link is down.
  if (listedUser !== (listedUser = settledUser())) {
    wanted = PAGE;
    $("entries").replaceChildren();
    fill($("entries-remarks"));
    $("older").hidden = true;
  }
  if (!listedUser) return;
  const { entries, more, damage } = await ask("entries", { user: chosenUser(), count: wanted });
  if (load !== loads) return; // another answer has overtaken this one
  const listed = entries.map((entry) => (rows.get(entry.id) ?? new Row(entry)).show(entry));
  for (const row of rows.values()) {
    if (listed.includes(row)) continue;
    if (!row.unsaved) row.drop();
    else if (row.listedFor === listedUser) listed.push(row.show(row.entry, { gone: true }));
  }
  // A row that is in its place is not touched, for moving it would take the focus out of it.
  listed.forEach(({ view }, index) => {
    if ($("entries").children[index] !== view) $("entries").insertBefore(view, $("entries").children[index] ?? null);
  });
  fill($("entries-remarks"), ...(listed.length || damage.length ? damage : ["None yet."]).map((words) => paragraph(words)));
  $("older").hidden = !more;
}

// Asks first, and then says where it went. Gives the entry as it now is, or nothing if it stayed.
export async function move(entry, user, onUndo) {
  const known = knownAs(user);
  const question = make("span", {}, `Move ${pressures(entry)} from `, named(entry.user), " to ", named(known ?? user), "?",
    !known && " Nobody here has that name yet, so this makes a new diary.");
  if (!(await agrees(question, "Move it"))) return null;
  const { entry: moved } = await ask("change", { number: entry.id, user });
  notify(paragraph(`${pressures(entry)} now belongs to `, named(moved.user), "."), button("Undo", async () => {
    await ask("change", { number: entry.id, user: entry.user });
    notify(paragraph(`${pressures(entry)} belongs to `, named(entry.user), " again."));
    onUndo?.();
    await onChange();
  }));
  return moved;
}

class Row {
  // The stored note that the user began to change, while that change is unsaved.
  #noteBefore = null;

  constructor(entry) {
    this.view = $("entry").content.firstElementChild.cloneNode(true);
    [this.summary, this.form] = this.view.children;
    const { note, draw, picture } = (this.fields = this.form.elements);
    note.oninput = () => {
      this.#noteBefore = note.value === this.entry.note ? null : (this.#noteBefore ?? this.entry.note);
      this.#showSummary();
    };
    draw.onclick = slow(() => this.#draw());
    picture.onclick = slow(() => download("figure", { number: entry.id }));
    this.form.onsubmit = reporting(() => this.#save());
    rows.set(entry.id, this);
  }

  get unsaved() {
    return this.#noteBefore !== null;
  }

  show(entry, { gone = false } = {}) {
    const { note, user, taken, draw } = this.fields;
    if (!this.unsaved && note.value !== entry.note) note.value = entry.note;
    if (entry.user !== this.entry?.user) user.value = entry.user;
    Object.assign(this, { entry, gone, listedFor: listedUser });
    taken.parentElement.hidden = entry.dated;
    draw.hidden = !["cuff", "file"].includes(entry.source);
    const doubts = entry.reason ?? entry.doubts.join(" ");
    this.form.querySelector(".doubts").textContent = doubts && `Details: ${doubts}`;
    this.#showSummary();
    return this;
  }

  drop() {
    this.view.remove();
    rows.delete(this.entry.id);
  }

  #showSummary() {
    const { entry } = this;
    fill(this.summary,
      make("b", {}, pressures(entry)),
      make("small", {}, entry.heart_rate && `pulse ${whole(entry.heart_rate)}`),
      make("span", { class: "when" }, entry.clock_unset ? "date not known" : when(entry.taken_at)),
      make("span", { class: "more" }, entry.warning && make("span", { class: "mark bad" }, entry.warning),
        ...marks([...entry.cautions, this.gone && "no longer in this list", this.unsaved && "changes not saved"])),
      entry.note && make("span", { class: "note", dir: "auto" }, entry.note));
  }

  // Sends only what was changed here, so that it undoes nothing done on another page.
  async #save() {
    const { note, user, taken } = this.fields;
    const [typed, owner] = [note.value, user.value.trim()];
    const change = {
      ...(this.unsaved && { note: typed, note_before: this.#noteBefore }),
      ...(taken.value && !this.entry.dated && { taken_at: phoneTime(new Date(taken.value)) }),
    };
    if (Object.keys(change).length) {
      const { saved, entry } = await ask("change", { number: this.entry.id, ...change });
      this.#noteBefore = saved && note.value === typed ? null : entry.note;
      this.show(entry);
      if (!saved) throw new Error("Someone else has just changed this note. Theirs is shown above yours. Save again to replace it.");
    }
    if (owner.toLowerCase() !== this.entry.user.toLowerCase() && user.value.trim() === owner) {
      const moved = await move(this.entry, owner);
      user.value = this.entry.user;
      return moved && onChange();
    }
    if (this.unsaved) return; // more has been typed since
    if (this.form.contains(document.activeElement)) this.summary.focus();
    this.view.open = false;
  }

  async #draw() {
    const signal = await ask("signal", { number: this.entry.id });
    showSignal(this.form.querySelector(".signal"), { ...signal, result: this.entry, heart_rate: this.entry.heart_rate });
    this.fields.picture.hidden = false;
  }
}
