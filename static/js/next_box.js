// The order in which Enter goes through a page's boxes.
import { all, isSeries, keyOf, sibling, unfold } from "./dom.js";

const isToDo = (box) => !box.value || "unchecked" in box.dataset;
const neededBoxes = (form) =>
  all("[data-needed]", form).sort((a, b) => a.dataset.needed - b.dataset.needed);
const after = (box, list) => list.slice(list.indexOf(box) + 1).filter(isToDo);

const tinOf = (box) => box?.closest("fieldset")?.querySelector("[data-vessel]");

// Whoever numbered the last tin is taken to the next one's number. Others never stop there.
const viaItsTin = (next, box) =>
  tinOf(box)?.value && tinOf(next)?.value === "" ? tinOf(next) : next;

export const toDo = (form) => neededBoxes(form).filter(isToDo);

// On a run's own step, Enter always offers the next pour. Where the next box is another core's, or
// another step's, it does so only after a full graduate.
function nextPour(box) {
  const pour = box.dataset.nextPour && sibling(box, box.dataset.nextPour);
  if (!pour || !isToDo(pour)) return null;
  const [least, most] = box.dataset.full.split(" ").map(Number);
  const volume = parseFloat(box.value.replace(",", "."));
  const isOwnStep = box.form.matches(".step:not([data-batch])");
  return isOwnStep || (least <= volume && volume <= most) ? pour : null;
}

// The first pour of the volume that this box adds to.
function firstPour(box) {
  const earlier = all("[data-next-pour]", box.form).find(
    (each) => sibling(each, each.dataset.nextPour) === box,
  );
  return earlier && (firstPour(earlier) ?? earlier);
}

// The next required box, finishing one determination before the next. From an optional box, failing
// that, the same box of the next determination or run. From an empty box there is none,
// unless it is a pour that was not needed.
export function nextAfter(box) {
  const isEmpty = !box.value.trim();
  if (!isEmpty && nextPour(box)) return nextPour(box);
  if (firstPour(box)) return after(firstPour(box), neededBoxes(box.form))[0];
  if (isEmpty) return null;
  if ("needed" in box.dataset) return viaItsTin(after(box, neededBoxes(box.form))[0], box);
  const later = after(box, all("[data-box]", box.form));
  const needed = !isSeries(box) && later.find((each) => "needed" in each.dataset);
  return needed || later.find((each) => keyOf(each) === keyOf(box));
}

export function focus(box) {
  unfold(box);
  box.focus();
  box.select?.();
}
