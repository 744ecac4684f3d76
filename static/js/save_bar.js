// Keeps the bar that holds Save above a tablet's keypad, and the box in use clear of the bar.
const bar = document.querySelector(".saving");
const MARGIN = 8; // px

const setLength = (name, pixels) =>
  document.documentElement.style.setProperty(name, `${Math.round(pixels)}px`);

// A keypad covers the foot of the page, and does not make the window any shorter.
function keypadHeight() {
  const { height, offsetTop, scale } = visualViewport;
  return scale > 1 ? 0 : Math.max(document.documentElement.clientHeight - height - offsetTop, 0);
}

// Only for typing: a tick or a button that moved between press and release would miss its click.
function clearTheBox() {
  const field = document.activeElement;
  if (!field.matches("input:not([type=checkbox]), textarea")) return;
  // The reason in a worksheet's bar is for the box that is being asked about.
  const subject = bar.contains(field) ? document.querySelector(".box:has(.query) input") : field;
  const holder = subject?.closest(".box, .correction, .note");
  if (!holder) return;
  const covered = holder.getBoundingClientRect().bottom + MARGIN - bar.getBoundingClientRect().top;
  const room = subject.getBoundingClientRect().top - MARGIN;
  if (covered > 0 && room > 0) scrollBy({ top: Math.min(covered, room), behavior: "instant" });
}

function fit() {
  setLength("--keypad", keypadHeight());
  setLength("--save-bar", bar.offsetHeight);
  clearTheBox();
}

if (bar) {
  const observer = new ResizeObserver(() => requestAnimationFrame(fit));
  observer.observe(bar);
  observer.observe(bar.closest("form")); // it grows when something is said under a box
  visualViewport.addEventListener("resize", fit);
  visualViewport.addEventListener("scroll", () => setLength("--keypad", keypadHeight()));
  addEventListener("focusin", clearTheBox);
}
