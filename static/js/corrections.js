// The reason for changing a saved value: asked for when it is needed, and used once.
import { all, say, sibling } from "./dom.js";
import { massesSavedHere } from "./box_states.js";
import * as outbox from "./outbox.js";
import { stopTypingOn } from "./typing_ahead.js";

const last = new Map(); // from a reason's field to what it last held, to offer it again

const isEntered = (box) => Boolean(outbox.entryIn(box)) && !outbox.entryIn(box).problem;
const willBeSaved = (box) => "mass" in box.dataset && Boolean(outbox.onItsWay(box));
export const isCorrection = (box) =>
  ("saved" in box.dataset || willBeSaved(box)) && outbox.hasChanged(box) && !isEntered(box);

function boxesOf(reason) {
  const run = reason.closest("[data-reason]").dataset.reason;
  return all(run ? `[data-run="${run}"] [data-box]` : "[data-box]", reason.form);
}

export const correctionsFor = (reason) => boxesOf(reason).filter(isCorrection);

export function showReasonsIfNeeded(form) {
  for (const holder of all("[data-reason]", form)) {
    const reason = holder.querySelector("input");
    const boxes = boxesOf(reason);
    const correctsBalance =
      form.elements.balance?.value && boxes.some((box) => "saved" in box.dataset);
    holder.hidden =
      !boxes.some(isCorrection) &&
      !correctsBalance &&
      !reason.value &&
      reason !== document.activeElement &&
      !document.querySelector(".errors");
    if (boxes.some((box) => "weighed" in box.dataset))
      for (const each of all("[data-weighed-again]", holder)) each.hidden = false;
  }
}

// False if the box needs a reason first. The reason's field then has the focus.
export function hasReason(box) {
  const reason = sibling(box, "reason");
  if (!isCorrection(box) || reason.value.trim()) return true;
  say(
    box,
    `This was ${outbox.onItsWay(box) ?? box.dataset.shown}. Give a reason for the correction.`,
  );
  const again = sibling(box, "weighed_again");
  reason.value = last.get(reason)?.words ?? "";
  if (again && !again.checked && last.get(reason)?.weighedAgain) {
    again.checked = true; // for as long as the reason is the same
    reason.addEventListener("input", () => (again.checked = false), { once: true });
  }
  showReasonsIfNeeded(box.form);
  reason.focus();
  reason.select();
  return false;
}

// Put a ready-made reason in its field, before any words that were typed there, and give the field.
export function takeReadyReason(button) {
  const holder = button.closest("[data-reason]");
  const [reason, again] = all("input", holder);
  const typed = reason.value.trim() === last.get(reason)?.words ? "" : reason.value.trim();
  const earlier = all("button", holder).find((each) => typed.split(": ")[0] === each.value);
  const ownWords = earlier ? typed.slice(earlier.value.length + 2) : typed;
  reason.value = ownWords ? `${button.value}: ${ownWords}` : button.value;
  reason.dispatchEvent(new Event("input")); // which drops a tick that came with the last reason
  if (earlier?.matches("[data-weighed-again]")) again.checked = false;
  if (button.matches("[data-weighed-again]")) again.checked = true;
  return reason;
}

// A number is no reason: it is the next weighing, typed without looking up.
export function isTypedOn(reason) {
  const [box] = correctionsFor(reason);
  if (!box || !/^[\d.,\s]*\d[\d.,\s]*$/.test(reason.value)) return false;
  say(box, "Give a reason for the correction, in words.");
  stopTypingOn(box, `${reason.value} `);
  reason.value = "";
  return true;
}

// So that a later change is not put down to it unseen.
export function useUpReason(box) {
  const [reason, again] = [sibling(box, "reason"), sibling(box, "weighed_again")];
  last.set(reason, { words: reason.value, weighedAgain: again?.checked });
  reason.value = "";
  if (again) again.checked = false;
}

// Choosing a balance does not reach back to the masses that Enter has already saved.
export function warnOfEarlierMasses(choice) {
  const chosen = choice.selectedOptions[0].text;
  const earlier = massesSavedHere().filter(([, code]) => code !== chosen);
  const names = earlier.map(([box, code]) => `${box.dataset.name} is saved as weighed on ${code}.`);
  const remedy = `If that should be ${chosen}, give a reason and press Save.`;
  say(choice, names.length && choice.value ? `${names.join(" ")} ${remedy}` : "");
}
