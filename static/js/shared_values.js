// A value that is typed once for a batch. It goes into a run's box as that run is weighed, so that
// the two are saved together. Whatever is left, the server fills in when the page is sent.
import { all, keyOf } from "./dom.js";

export const sharedValue = (box) =>
  box.form.querySelector(`[data-shared="${keyOf(box)}"]`)?.value.trim() ?? "";

// Fill the required boxes beside one that is being entered, and give those that were filled.
export function fillBeside(box) {
  const row = box.closest(".flask");
  if (!row || !("needed" in box.dataset) || !box.value.trim()) return [];
  const empty = all("input[data-needed]", row).filter((each) => !each.value && !each.dataset.shown);
  const filled = empty.filter(sharedValue);
  for (const each of filled) each.value = sharedValue(each);
  return filled;
}
