// What each box shows of its saving: saved, not yet saved, or what the server found.
import {
  all,
  differs,
  element,
  isOfRun,
  isSeries,
  runOf,
  say,
  setValue,
  sibling,
  unfold,
  valueOf,
} from "./dom.js";
import * as drafts from "./drafts.js";
import * as outbox from "./outbox.js";
import { storedList } from "./stored_lists.js";

// The latest answers, for another tab on the same run and for the run's copy on this device.
const answers = storedList("densitylab-answers");
const MOST_ANSWERS = 60;
const applied = new Set();
const savedHere = new Map(); // from a box to the code of the instrument that it was read on

const boxes = () => all("form[data-entry] [data-box]");
const holderOf = (box) => box.closest(".box");

export const massesSavedHere = () =>
  [...savedHere].filter(([box, code]) => code && "mass" in box.dataset);

function stateOf(box, item) {
  if (item?.problem) return ["refused", "Not saved"];
  if (item) return ["waiting", "Not yet saved"];
  if (drafts.has(box)) return ["typed", "Not yet saved"];
  if (!savedHere.has(box) || differs(box)) return [];
  const namesBalance = "mass" in box.dataset && sibling(box, "balance") && savedHere.get(box);
  return ["saved", namesBalance ? `Saved, on ${savedHere.get(box)}` : "Saved"];
}

export function showState(box) {
  const holder = holderOf(box);
  const inSeries = isSeries(box) && outbox.unsent().find((each) => outbox.isFor(each, box));
  const item = outbox.entryIn(box) || inSeries || null;
  box.classList.toggle("unsent", Boolean(item?.waited || item?.problem));
  setNotes(holder, "problem", item?.problem ? [item.problem] : [], "error");
  if (item) unfold(box);
  if (box.type === "checkbox") return;
  const [className, words] = stateOf(box, item);
  let line = holder.querySelector(".save-state");
  if (!line) {
    line = element("span", { className: "save-state", ariaLive: "polite" });
    (box.closest(".input-group") ?? box).after(line);
  }
  if (line.firstChild?.className !== className || line.textContent !== (words ?? ""))
    line.replaceChildren(...(words ? [element("span", { className }, words)] : []));
}

// Those that stay are left alone, or a screen reader would say them again.
function setNotes(holder, kind, sentences, tone) {
  const old = all(`.note.${kind}`, holder);
  if (old.map((note) => note.textContent.trim()).join() === sentences.join()) return;
  for (const note of old) note.remove();
  for (const words of sentences)
    holder.append(element("p", { className: `note ${tone} ${kind}`, role: "alert" }, words));
}

// What the server said of this box when the whole form was sent.
export function clearFormError(box) {
  box.classList.remove("is-invalid");
  box.removeAttribute("aria-invalid");
  const error = holderOf(box).querySelector(".invalid-feedback");
  if (!error) return;
  error.remove();
  if (!box.form.querySelector(".invalid-feedback"))
    for (const summary of all(".errors")) summary.remove();
}

function apply({ item, answer }) {
  const own = boxes().filter((box) => isOfRun(item, box));
  if (applied.has(item.id) || !own.length) return;
  applied.add(item.id);
  const seen = sibling(own[0], "seen");
  const sent = own.find((box) => box.dataset.box === item.box);
  if (answer.problem && sent && isSeries(sent) && !sent.value && !item.waited)
    sent.value = item.text;
  if (answer.saved && sent && !isSeries(sent) && valueOf(sent) === item.text)
    setValue(sent, sent.dataset.shown);
  if (answer.seen < Number(seen.value)) return; // this page is newer
  for (const box of own) if (answer.boxes[box.dataset.box]) update(box, answer, box === sent);
  if (answer.seen > Number(seen.value))
    for (const result of all("[data-result]")) result.classList.add("outdated");
  if (answer.curve)
    for (const curve of all("[data-curve]"))
      if (curve.dataset.curve === item.run) curve.innerHTML = answer.curve;
  // The answer tells only what came after the entry's own page.
  if (Number(item.seen) <= Number(seen.value)) seen.value = answer.seen;
  showFindings(own, sent, answer.findings);
}

function update(box, answer, wasSent) {
  const { data, instrument, advice } = answer.boxes[box.dataset.box];
  const isEdited = wasSent && ("edited" in box.dataset || outbox.entryIn(box));
  const [wasTypedIn, hasChanged] = [differs(box) || isEdited, data.shown !== box.dataset.shown];
  for (const [name, text] of Object.entries(data))
    if (text === null) delete box.dataset[name];
    else box.dataset[name] = text;
  if (!wasTypedIn) {
    setValue(box, data.shown);
    box.classList.remove("line-sent");
    if (hasChanged && box === document.activeElement) box.select?.();
  } else if (hasChanged && differs(box) && !outbox.entryIn(box)) {
    box.dataset.overtaken = `${data.shown || "A blank"} has just been saved here.`;
    say(box, box.dataset.overtaken);
    drafts.remember(box);
  }
  if (hasChanged) unfold(box);
  if (wasSent ? answer.saved : hasChanged) savedHere.set(box, instrument);
  setNotes(holderOf(box), "advice", advice, "info");
  const unit = box.parentElement.querySelector(".input-group-text")?.textContent.trim() ?? "";
  if (hasChanged)
    for (const cell of all("[data-value-of]").filter(
      (each) => each.dataset.valueOf === box.dataset.box,
    ))
      cell.replaceChildren(
        data.shown ? `${data.shown}\u00a0` : "–",
        element("small", {}, data.shown && unit),
      );
}

// A new finding goes under the box that raised it, and stays until it no longer holds.
function showFindings(own, sent, findings) {
  const run = runOf(own[0]);
  const notes = all("[data-stop], [data-warn]").filter(
    (note) => (note.closest("[data-run]")?.dataset.run ?? run) === run,
  );
  const messageOf = (note) => note.dataset.stop ?? note.dataset.warn;
  for (const note of notes)
    if (!findings.some((each) => each.message === messageOf(note))) note.remove();
  for (const finding of findings)
    if (sent && finding.is_new && !notes.some((note) => messageOf(note) === finding.message))
      holderOf(sent).append(findingNote(finding));
  const named = findings.flatMap((finding) => finding.boxes);
  for (const box of own) holderOf(box).classList.toggle("flagged", named.includes(box.dataset.box));
}

function findingNote({ level, message, remedy }) {
  const [tone, word] = level === "stop" ? ["error", "Stop."] : ["warning", "Warning."];
  const note = element(
    "p",
    { className: `note ${tone} finding`, role: "alert" },
    element("strong", {}, word),
    ` ${message} ${remedy}`,
  );
  note.dataset[level] = message;
  return note;
}

outbox.events.addEventListener("answer", ({ detail }) => {
  if (!detail.answer.boxes) return;
  answers.change((list) => [...list, detail].slice(-MOST_ANSWERS));
  apply(detail);
});

// Put back what is on this device, and from now on follow what becomes of it.
export function watch(form) {
  const showAll = () => boxes().forEach(showState);
  if ("offline" in form.dataset) answers.all().forEach(apply);
  else {
    // The page is newer than they are, and after a restore they might be wrong.
    const isOfThisPage = ({ item }) => boxes().some((box) => isOfRun(item, box));
    answers.change((list) => list.filter((each) => !isOfThisPage(each)));
  }
  for (const item of outbox.items()) {
    const box = outbox.boxOf(item);
    if (box && (!isSeries(box) || (item.problem && !item.waited))) setValue(box, item.text);
  }
  drafts.restore(form);
  showAll();
  outbox.events.addEventListener("change", showAll);
  answers.onChangeInAnotherTab(() => {
    answers.all().forEach(apply);
    showAll();
  });
}
