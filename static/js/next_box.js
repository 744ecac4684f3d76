// The order in which Enter goes through a page's boxes.
import { all, isSeries } from "./dom.js";

const isToDo = (box) => !box.value || "unchecked" in box.dataset;
const neededBoxes = (form) =>
  all("[data-needed]", form).sort((a, b) => a.dataset.needed - b.dataset.needed);
const after = (box, list) => list.slice(list.indexOf(box) + 1).filter(isToDo);
const keyOf = (box) => box.dataset.box.replace(/^d\d+-/, "");

const tinOf = (box) => box?.closest("fieldset")?.querySelector("[data-vessel]");

// Whoever numbered the last tin is taken to the next one's number. Others never stop there.
const viaItsTin = (next, box) =>
  tinOf(box)?.value && tinOf(next)?.value === "" ? tinOf(next) : next;

export const firstToDo = (form) => neededBoxes(form).find(isToDo);

// The next required box, finishing one determination before the next. From an optional box, failing
// that, the same box of the next determination or run. From an empty box there is none.
export function nextAfter(box) {
  if (!box.value.trim()) return null;
  if ("needed" in box.dataset) return viaItsTin(after(box, neededBoxes(box.form))[0], box);
  const later = after(box, all("[data-box]", box.form));
  const needed = !isSeries(box) && later.find((each) => "needed" in each.dataset);
  return needed || later.find((each) => keyOf(each) === keyOf(box));
}

export function focus(box) {
  const folded = box.closest("details");
  if (folded) folded.open = true;
  box.focus();
  box.select?.();
}
