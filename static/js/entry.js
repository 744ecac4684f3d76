// Keying readings. Enter sends its box and moves on; from the last box it sends the form.
import { clearFormError, showState, watch } from "./box_states.js";
import * as corrections from "./corrections.js";
import {
  all,
  differs,
  element,
  firstEntry,
  isSeries,
  isTyped,
  keyOf,
  say,
  setValue,
} from "./dom.js";
import * as drafts from "./drafts.js";
import { focus, nextAfter, toDo } from "./next_box.js";
import { hasCopy } from "./offline.js";
import * as outbox from "./outbox.js";
import { passes } from "./second_looks.js";
import { fillBeside, sharedValue } from "./shared_values.js";
import { collectingBox, mayBeginPrintout, whenComplete } from "./typed_lines.js";
import { holdKeys, isHeld, releaseKeys } from "./typing_ahead.js";

const form = document.querySelector("form[data-entry]");
const isCopy = form?.hasAttribute("data-offline");
const boxes = () => all("[data-box]", form);
const isConnected = () => !isCopy && navigator.onLine && !outbox.trouble;
const hasDrafts = () => boxes().some(drafts.has);
const BOUNCE = 600; // ms
let isLeaving = false;
let button = null; // that the form is being sent with
let enteredAt = -Infinity;

export function moveOn(box, isChecked = false) {
  if (!box.form.matches("[data-entry]") || isHeld) return;
  if (box.dataset.keyed && !box.value) {
    box.dataset.keyed = "";
    return say(box, "What you typed was not entered: this is a list. Choose from it.");
  }
  if ("mass" in box.dataset && !isChecked && mayBeginPrintout(box))
    return whenComplete(box, () => moveOn(box, true));
  delete box.dataset.unchecked;
  delete box.dataset.overtaken;
  if (!passes(box, isConnected()) || !corrections.hasReason(box)) return;
  const filled = fillBeside(box);
  const next = nextAfter(box);
  enter([box, ...filled]);
  goTo(next);
}

function enterCorrections(reason) {
  if (corrections.isTypedOn(reason)) return;
  const changed = corrections.correctionsFor(reason);
  if (!changed.length || !reason.value.trim()) return form.requestSubmit();
  if (!changed.every((box) => passes(box, isConnected()))) return;
  const next = nextAfter(changed.at(-1));
  enter(changed);
  goTo(next);
}

// These are boxes of one run.
function enter(entered) {
  const corrected = entered.find(
    (box) => corrections.isCorrection(box) || (differs(box) && "weighed" in box.dataset),
  );
  for (const box of entered) {
    outbox.keep(box);
    tidy(box);
  }
  if (corrected) corrections.useUpReason(corrected);
  enteredAt = performance.now();
  outbox.send();
}

function tidy(box) {
  delete box.dataset.edited;
  delete box.dataset.overtaken;
  drafts.forget(box);
  clearFormError(box);
  if (firstEntry(box)) firstEntry(box).value = "";
  if (isSeries(box)) box.value = "";
  showState(box);
}

function goTo(next) {
  if (next) focus(next);
  else form.requestSubmit();
  corrections.showReasonsIfNeeded(form);
}

// First the boxes that are on their way; then the form, with a copy of the rest kept on the device.
async function save() {
  const problems = () => outbox.items().filter((item) => item.problem);
  const known = problems().map((item) => item.id);
  const trouble = isCopy ? "unreachable" : await outbox.flush();
  const refused = problems().find((item) => !known.includes(item.id) && outbox.boxOf(item));
  if (refused) {
    focus(outbox.boxOf(refused));
    return releaseKeys();
  }
  const overtaken = boxes().find((box) => box.dataset.overtaken && differs(box));
  if (overtaken) {
    say(overtaken, `${overtaken.dataset.overtaken} To replace it with yours, save again.`);
    delete overtaken.dataset.overtaken;
    releaseKeys();
    return overtaken.focus();
  }
  if (trouble) return saveOnDevice(trouble);
  const hidden = (name, value) => element("input", { type: "hidden", name, value });
  form.append(hidden("delivery", outbox.keepForDelivery(boxes())));
  if ("onward" in form.dataset) form.append(hidden("onward", "yes"));
  boxes().forEach(drafts.forget);
  // A new sign-in, in another tab, has a new token.
  form.elements.csrfmiddlewaretoken.value = outbox.cookie("csrftoken") ?? "";
  isLeaving = true;
  form.requestSubmit(button);
  setTimeout(stay, 20000); // in case the person stops the browser
}

function stay() {
  isLeaving = false;
  outbox.resume();
  releaseKeys();
}

async function saveOnDevice(trouble) {
  for (const box of boxes()) {
    outbox.keep(box);
    tidy(box);
  }
  outbox.send();
  const copies = all("[data-keep]", form).map((each) => each.dataset.keep);
  if (trouble === "signed-out")
    location.assign(`/sign-in/?next=${encodeURIComponent(location.pathname)}`);
  else if (copies.length === 1 && (await hasCopy(copies[0]))) location.assign(copies[0]);
  else {
    document.querySelector(".outbox").scrollIntoView();
    releaseKeys();
  }
}

// The copy gives way to the worksheet once all is sent, and nothing is being typed.
async function leaveCopy() {
  if ((await outbox.flush()) || hasDrafts()) return;
  holdKeys();
  location.replace(form.action);
}

function onInput({ target: field }) {
  const refused = outbox
    .items()
    .find((item) => item.problem && !item.waited && field.dataset.box && outbox.isFor(item, field));
  if (refused) outbox.discard(refused);
  if ("unchecked" in field.dataset) say(field);
  delete field.dataset.unchecked;
  drafts.remember(field);
  if (field.dataset.box) {
    field.dataset.edited = "";
    showState(field);
  }
  corrections.showReasonsIfNeeded(form);
}

// It has been put back as it was, while an entry from it was waiting to be sent.
const isTakenBack = (box) =>
  !isSeries(box) &&
  !outbox.hasChanged(box) &&
  !outbox.entryIn(box) &&
  outbox.unsent().some((item) => outbox.isFor(item, box));

function onChange({ target: field }) {
  if (field.name === "balance") {
    corrections.warnOfEarlierMasses(field);
    boxes().filter(drafts.has).forEach(drafts.remember);
  }
  if (field.dataset.box && isTakenBack(field)) enter([field]);
  // The copy has no last step to send its ticks and words.
  const isDone =
    isCopy && field.dataset.box && !("mass" in field.dataset || "saved" in field.dataset);
  if (isDone && differs(field) && passes(field, false)) enter([field]);
}

// Esc takes back what has not been entered.
function dropDraft(box) {
  if (firstEntry(box)) firstEntry(box).value = "";
  if ("unchecked" in box.dataset) {
    const waiting = outbox.items().find((item) => outbox.isFor(item, box) && !isSeries(box));
    setValue(box, waiting?.text ?? box.dataset.shown);
  }
  delete box.dataset.unchecked;
  say(box);
  drafts.remember(box);
  showState(box);
}

// In a batch, Enter twice would leave the step, and the next flask's mass would go in another.
function isBounce({ target, repeat }) {
  const isTooSoon = performance.now() - enteredAt < BOUNCE;
  return (
    repeat ||
    ("batch" in form.dataset && isTooSoon && target.value === "" && !("edited" in target.dataset))
  );
}

function onKey(event) {
  const field = event.target;
  if (field.matches("select") && event.key.length === 1) field.dataset.keyed = "yes";
  if (event.key === "Escape" && field.dataset.box) dropDraft(field);
  if (event.key !== "Enter" || event.isComposing) return;
  const isBox = field.matches("[data-box]:not(textarea, [type=checkbox])");
  const isReason = field.matches("[data-reason] input");
  const isShared = field.matches("[data-shared]");
  if (!isBox && !isReason && !isShared && field !== document.body) return;
  event.preventDefault();
  if (collectingBox() || isBounce(event)) return;
  if (isBox) moveOn(field);
  else if (isReason) enterCorrections(field.closest("[data-reason]").querySelector("input"));
  else if (isShared) goTo(afterShared(field));
  else form.requestSubmit();
}

// Down the values for all while the runs need one of them, and then to the first run's own reading.
function afterShared(field) {
  const shared = all("[data-shared]", form);
  const own = toDo(form).find((box) => !sharedValue(box));
  const next = shared.slice(shared.indexOf(field) + 1).find((each) => each.type === "text");
  const isWanted = toDo(form).some((box) => keyOf(box) === next?.dataset.shared);
  return (isWanted || !own) && next ? next : own;
}

function onClick(event) {
  const ready = event.target.closest("[data-reason] button");
  if (!ready) return;
  event.preventDefault();
  if (!isHeld && !collectingBox()) enterCorrections(corrections.takeReadyReason(ready));
}

function onSubmit(event) {
  if (isLeaving) return;
  event.preventDefault();
  const isReady = (box) =>
    passes(box, isConnected()) &&
    ((isConnected() && !outbox.onItsWay(box)) || corrections.hasReason(box));
  if (collectingBox()) return collectingBox().focus(); // it goes on when its printout has ended
  if (isHeld) return void (button = event.submitter ?? button);
  if (!boxes().every(isReady)) return;
  button = event.submitter;
  holdKeys();
  // A form cannot be submitted again from inside its own submit event.
  setTimeout(save);
}

// The server chose the first empty box, but it did not know what this device holds.
function focusFirstToDo() {
  const chosen = document.activeElement;
  const isTaken = chosen.dataset.box && chosen.value && !typedEarly.includes(chosen);
  const [first] = toDo(form);
  if (chosen.closest(".flagged") && !typedEarly.includes(chosen))
    focus(chosen); // a stop keeps it
  else if (first && (isTaken || (isCopy && chosen === document.body))) focus(first);
}

const typedEarly = form ? boxes().filter(isTyped) : []; // before this script had loaded

if (form) {
  // A step, or the worksheet, may come as the answer to saving the step before it.
  if ("onward" in form.dataset && location.pathname !== new URL(form.action).pathname)
    history.replaceState(null, "", form.action);
  const cameBack = document.querySelector(".errors, .query");
  (cameBack ? boxes() : typedEarly).forEach(drafts.remember);
  watch(form);
  corrections.showReasonsIfNeeded(form);
  focusFirstToDo();

  form.addEventListener("input", onInput);
  form.addEventListener("change", onChange);
  form.addEventListener("click", onClick);
  form.addEventListener("submit", onSubmit);
  addEventListener("keydown", onKey);
  outbox.events.addEventListener("change", () => corrections.showReasonsIfNeeded(form));
  addEventListener("beforeunload", (event) => !isLeaving && hasDrafts() && event.preventDefault());
  addEventListener("pageshow", () => (isLeaving = false));
}
if (isCopy) {
  for (const event of ["online", "pageshow"]) addEventListener(event, leaveCopy);
  setInterval(leaveCopy, 10000);
}
