// Keying readings: the Enter key, second looks at a typed mass, and saving.
import { all, differs, element, runOf, say, sibling, valueOf } from "./dom.js";
import * as outbox from "./outbox.js";

const form = document.querySelector("form[data-entry]");
const isOffline = form?.hasAttribute("data-offline");
const boxes = () => all("[data-box]", form);
const firstEntry = (box) => sibling(box, `first-${box.dataset.box}`);

// The server reads and checks every entry. These only decide whether to ask on the spot.
const isTyped = (box) =>
  "mass" in box.dataset &&
  /^ ?[\d.,][\d.,' ]*g?\s*$/.test(box.value) &&
  differs(box) &&
  !outbox.holds(box);
const isOdd = (box) =>
  box.inputMode === "decimal" && !/^[-\d.,' ]*(\s?(g|mL|°?C))?\s*$/i.test(box.value);
const plain = (text) => text.replace(",", ".").replace(/[\sg]/g, "");

function hasItsDecimals(box) {
  const wanted = Number(box.dataset.mass ?? 0);
  const typed = plain(box.value).match(/\.(\d*)$/)?.[1].length ?? 0;
  if (typed >= wanted || box.dataset.queried === box.value) return true;
  box.dataset.queried = box.value;
  say(
    box,
    `The method weighs to ${wanted} decimal${wanted > 1 ? "s" : ""}. Add what the balance shows, or press Enter to keep it.`,
  );
  return false;
}

function wasTypedTwice(box) {
  const first = firstEntry(box);
  if (!("twice" in box.dataset) || plain(first.value) === plain(box.value)) return true;
  say(
    box,
    first.value
      ? "The two entries differ. Read the balance, and type it once more."
      : "Type it again, from the balance.",
  );
  first.value = box.value;
  box.value = "";
  return false;
}

// With no server to ask, say now what it would say later, while the sample is still to hand.
function looksRightOffline(box) {
  const reason = sibling(box, "reason");
  if ("saved" in box.dataset && differs(box) && !reason.value.trim()) {
    say(box, `This was ${box.dataset.shown}. Give a reason for the correction.`);
    reason.focus();
    return false;
  }
  if (
    !isOdd(box) ||
    (/^\s*(S S |ST,|N? *\+)?[^-?]*\d\]? +g\s*$/.test(box.value) && !/^\s*(S D|US)/.test(box.value))
  )
    return true;
  say(box, "This does not look like a number, or a stable weight. Check it.");
  box.focus();
  return false;
}

async function isReadable(box) {
  const sent = box.value;
  const query = new URLSearchParams({ text: sent });
  const said = await fetch(`/balance-line/?${query}`, { signal: AbortSignal.timeout(3000) })
    .then((answer) => answer.json())
    .catch(() => ({}));
  if (said.problem) {
    say(box, said.problem);
    box.select();
  }
  return !said.problem;
}

function passes(box) {
  const awaited = !box.value && firstEntry(box)?.value;
  if ((isOffline || !navigator.onLine) && !looksRightOffline(box)) return false;
  if (awaited || (isTyped(box) && !(hasItsDecimals(box) && wasTypedTwice(box)))) {
    box.focus();
    return false;
  }
  if ("mass" in box.dataset || box.value) say(box);
  return true;
}

// On to the next required box that is empty, finishing one determination before the next.
// From the last, or from an empty one, to the reason for any correction; then save.
export async function moveOn(box, isChecked = false) {
  if (!box.form.matches("[data-entry]")) return;
  if (box.dataset.keyed && !box.value) {
    box.dataset.keyed = "";
    return say(box, "What you typed was not entered: this is the list of pycnometers. Choose one.");
  }
  if ("mass" in box.dataset && isOdd(box) && !isChecked && !isOffline && !(await isReadable(box)))
    return;
  if (!passes(box)) return;
  if (isOffline || !navigator.onLine) outbox.keep(box);
  const needed = all("[data-needed]", form).sort((a, b) => a.dataset.needed - b.dataset.needed);
  const later =
    needed.includes(box) && box.value.trim() ? needed.slice(needed.indexOf(box) + 1) : [];
  const reasons = all("[data-saved]", form)
    .filter(differs)
    .map((each) => sibling(each, "reason"));
  const next = [...later, ...reasons].find((each) => !each.value);
  if (next) next.focus();
  else form.requestSubmit();
}

function askForReasons() {
  for (const reason of all("[data-reason]", form)) {
    const own = all("[data-saved]", form).filter((box) =>
      [runOf(box), ""].includes(reason.dataset.reason),
    );
    const namesAnotherBalance = Boolean(form.elements.balance?.value);
    reason.hidden =
      !own.some(differs) &&
      !namesAnotherBalance &&
      !reason.querySelector("input").value &&
      !document.querySelector(".errors");
  }
}

// A copy is kept on the device first, so that a connection which drops now loses nothing.
async function save(submitter) {
  const delivery = outbox.keepAll(boxes());
  const answer = isOffline ? "unreachable" : await outbox.reach();
  if (answer === "ready") {
    form.append(element("input", { type: "hidden", name: "delivery", value: delivery }));
    if ("onward" in form.dataset)
      form.append(element("input", { type: "hidden", name: "onward", value: "yes" }));
    leaving = true;
    form.requestSubmit(submitter);
    return;
  }
  outbox.release(answer);
  for (const box of boxes().filter(outbox.isSeries)) box.value = "";
  const copies = all("[data-keep]", form).map((each) => each.dataset.keep);
  if (answer === "signed-out")
    location.assign(`/sign-in/?next=${encodeURIComponent(location.pathname)}`);
  else if (copies.length === 1 && (await outbox.hasCopy(copies[0]))) location.assign(copies[0]);
  else document.querySelector(".outbox").scrollIntoView();
  saving = false;
}

let [saving, leaving, touched] = [false, false, Boolean(document.querySelector(".errors, .query"))];
const unkept = () =>
  touched &&
  !leaving &&
  boxes().some((box) => (differs(box) || firstEntry(box)?.value) && !outbox.holds(box));

if (form) {
  // A step, or the worksheet, may come as the answer to saving the step before it.
  if ("onward" in form.dataset && location.pathname !== new URL(form.action).pathname)
    history.replaceState(null, "", form.action);
  outbox.watch(boxes(), unkept);
  askForReasons();
  if (isOffline)
    all("[data-needed]", form)
      .find((box) => !box.value)
      ?.focus();

  form.addEventListener("input", () => {
    touched = true;
    askForReasons();
  });
  form.addEventListener("change", ({ target }) => {
    if (isOffline && target.dataset.box && !("mass" in target.dataset) && valueOf(target))
      outbox.keep(target);
  });
  addEventListener("keydown", (event) => {
    const box = event.target;
    if (box.matches("select") && event.key.length === 1) box.dataset.keyed = "yes";
    if (event.key === "Escape" && box.dataset.box && firstEntry(box)) {
      firstEntry(box).value = "";
      say(box);
    }
    if (event.key !== "Enter" || !box.matches("[data-needed], [data-mass], body")) return;
    event.preventDefault();
    if (box === document.body) form.requestSubmit();
    else moveOn(box);
  });
  form.addEventListener("submit", (event) => {
    if (leaving) return;
    event.preventDefault();
    if (saving || !boxes().every(passes)) return;
    saving = true;
    // A form cannot be submitted again from inside its own submit event.
    setTimeout(save, 0, event.submitter);
  });
  addEventListener("beforeunload", (event) => unkept() && event.preventDefault());
  addEventListener("pageshow", () => ([saving, leaving] = [false, false]));
}
