export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Built as nodes, never as markup, so that what people typed stays text.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function unfold(box) {
  const fold = box.closest("details");
  if (fold) fold.open = true;
}

// A sentence under a box, or none.
export function say(box, words = "") {
  const holder = box.closest(".box") ?? box.closest(".mb-3");
  holder.querySelector(".query")?.remove();
  if (!words) return;
  holder.append(element("p", { className: "note warning query", role: "alert" }, words));
  unfold(box);
}

export const runOf = (box) => box.closest("[data-run]").dataset.run;
export const runIdOf = (box) => box.closest("[data-run]").dataset.runId ?? "";
// Release 0.1.0 kept no id with an entry.
export const isOfRun = (item, box) =>
  item.run === runOf(box) && (item.run_id ?? runIdOf(box)) === runIdOf(box);
export const keyOf = (box) => box.dataset.box.replace(/^d\d+-/, "");
// Each weighing while drying is one more in a series.
export const isSeries = (box) => box.dataset.box.endsWith("-drying");
export const valueOf = (box) => (box.type === "checkbox" ? (box.checked ? "yes" : "") : box.value);
export function setValue(box, text) {
  if (box.type === "checkbox") return void (box.checked = Boolean(text));
  if (box.options && ![...box.options].some((option) => option.value === text))
    box.add(new Option(text, text));
  if (box.value !== text) box.value = text;
}
export const isTyped = (box) => box.type === "text" && box.value !== box.defaultValue;
export const differs = (box) => valueOf(box).trim() !== box.dataset.shown;

// Another field of the same run. On a batch's page each run's names have a prefix.
export const sibling = (box, name) =>
  box.form.elements[box.name.slice(0, -(box.dataset.box ?? box.name).length) + name];
// Where a mass is typed twice, the hidden field that holds the first of the two.
export const firstEntry = (box) => sibling(box, `first-${box.dataset.box}`);
