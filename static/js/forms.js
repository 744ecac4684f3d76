// Small conveniences for any page.
import { all } from "./dom.js";

// Fields for something new are shown unless something that exists is chosen.
for (const fields of all("fieldset[data-unless]")) {
  const choice = document.getElementById(fields.dataset.unless);
  const isChosen = () => (choice.type === "checkbox" ? choice.checked : choice.value !== "");
  const follow = () => (fields.hidden = fields.disabled = isChosen());
  choice.addEventListener("change", follow);
  follow();
}

// A user name follows the first word of the full name, until it is typed over.
for (const userName of all("input[data-user-name-from]")) {
  const fullName = userName.form.elements[userName.dataset.userNameFrom];
  let suggested = "";
  fullName.addEventListener("input", () => {
    if (userName.value !== suggested) return;
    userName.value = suggested = fullName.value.toLowerCase().match(/[\p{L}\p{N}]+/u)?.[0] ?? "";
  });
}

for (const tickAll of all("input[data-ticks-all]")) {
  const boxes = all(`input[name="${tickAll.dataset.ticksAll}"]`, tickAll.form);
  tickAll.closest("[hidden]").hidden = false;
  tickAll.addEventListener("change", () => boxes.forEach((box) => (box.checked = tickAll.checked)));
}

for (const zones of all("select[data-guess-zone]")) {
  const guess = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!zones.value && [...zones.options].some((zone) => zone.value === guess)) zones.value = guess;
}

for (const button of all("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}

for (const file of all("input[type=file][data-drop]")) {
  file.addEventListener("change", () => file.form.requestSubmit());
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    file.files = event.dataTransfer.files;
    file.form.requestSubmit();
  });
}

// A download leaves the page as it was: say that one is coming, and leave no password on it.
for (const form of all("form[data-download]")) {
  form.addEventListener("submit", () => {
    Object.assign(document.getElementById(form.dataset.download), {
      className: "note info",
      textContent: form.dataset.says,
    });
    setTimeout(() => form.reset());
  });
}

for (const link of all(".errors a")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    document.getElementById(link.hash.slice(1)).querySelector("input, select, textarea").focus();
  });
}
document.querySelector(".errors")?.focus();
// The browser waits to draw the page before it does this, and would drop a first digit meanwhile.
if (document.activeElement === document.body) document.querySelector("[autofocus]")?.focus();

addEventListener("click", (event) => {
  for (const menu of all(".menu[open]")) menu.open = menu.contains(event.target);
});
addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const menu of all(".menu[open]")) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});
