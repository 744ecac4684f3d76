// What has been typed but not entered. It may be half a number, so it is kept but never sent.
import {
  all,
  firstEntry,
  isTyped,
  runIdOf,
  runOf,
  say,
  setValue,
  sibling,
  unfold,
  valueOf,
} from "./dom.js";
import * as outbox from "./outbox.js";
import { storedList } from "./stored_lists.js";

const MOST = 500;
const stored = storedList("densitylab-drafts");
const me = document.body.dataset.user;

// Boxes, comments on warnings and a batch's checklist. A reason belongs to its moment, and so does
// a value for a whole batch.
const FIELDS =
  "input:enabled:not([type=hidden], [data-reason] *, [data-shared]), textarea, select[data-box]";

function keyOf(field) {
  if (field.dataset.box) return `${me} ${runIdOf(field) || runOf(field)} ${field.dataset.box}`;
  return `${me} ${new URL(field.form.action).pathname} ${field.name}`;
}

function savedText(field) {
  if (field.dataset.box) return field.dataset.shown;
  return field.type === "checkbox" ? (field.defaultChecked ? "yes" : "") : field.defaultValue;
}

const draftOf = (field) => stored.all().find((draft) => draft.key === keyOf(field));
export const has = (field) => Boolean(draftOf(field));

export function remember(field) {
  if (!field.matches(FIELDS)) return;
  const key = keyOf(field);
  const text = (field.dataset.box && firstEntry(field)?.value) || valueOf(field);
  const over = savedText(field);
  const balance = "mass" in field.dataset ? sibling(field, "balance")?.value : "";
  const isDraft = text.trim() !== over && !(field.dataset.box && outbox.entryIn(field));
  stored.change((list) => {
    const others = list.filter((draft) => draft.key !== key);
    return isDraft ? [...others, { key, text, over, balance }].slice(-MOST) : others;
  });
}

export const forget = (field) =>
  stored.change((list) => list.filter((draft) => draft.key !== keyOf(field)));

// A draft goes back in its field, unless something else has been saved there since.
export function restore(form) {
  for (const field of all(FIELDS, form)) {
    const draft = draftOf(field);
    if (!draft) continue;
    if (draft.over !== savedText(field)) forget(field);
    // What was sent and came back refused is already in its field, and needs no second look.
    else if (!isTyped(field) && valueOf(field) !== draft.text) {
      setValue(field, draft.text);
      unfold(field);
      const choice = draft.balance ? sibling(field, "balance") : null;
      if (choice?.querySelector(`[value="${Number(draft.balance)}"]`)) choice.value = draft.balance;
      if (field.dataset.box && field.type === "text") askToCheck(field);
    }
  }
}

export function askToCheck(box) {
  box.dataset.unchecked = "";
  say(
    box,
    "This was typed here before, but not entered. Check it and press Enter, or Esc to drop it.",
  );
}
