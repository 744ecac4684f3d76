// Taking a mass from a connected balance: F2, or the button beside the box.
import { all, element, say, sibling } from "./dom.js";
import { moveOn } from "./entry.js";
import { NoLine, readLine } from "./serial.js";

async function json(address, query) {
  try {
    return await (
      await fetch(`${address}?${new URLSearchParams(query)}`, { redirect: "manual" })
    ).json();
  } catch {
    return null;
  }
}

async function take(link, box, choose = false) {
  let line;
  if (link.simulated) {
    const made = await json(link.simulated, {
      run: box?.closest("[data-run]")?.dataset.run ?? "",
      box: box?.dataset.box ?? "",
    });
    if (!made?.line) throw new NoLine(made?.problem ?? "The simulated balance needs a connection.");
    line = made.line;
  } else line = await readLine(link, choose);
  // With no connection the line is kept as it is, and is read when it reaches the server.
  const said = await json(link.check, { line });
  if (said?.problem) throw new NoLine(`${said.problem} It sent “${line}”.`);
  return { line, mass: said?.mass };
}

function linkOf(box) {
  const holder = sibling(box, "seen") ?? box.form.querySelector("[data-balances]");
  return JSON.parse(holder.dataset.balances || "{}")[sibling(box, "balance")?.value ?? ""];
}

let busy = false;
async function fill(box) {
  const link = linkOf(box);
  if (!link)
    return say(box, "This balance is not connected. Connect it from its page, under Equipment.");
  if (busy) return;
  busy = true;
  say(box, link.request === "" ? `Press Print on ${link.code}.` : `Reading ${link.code}…`);
  try {
    box.value = (await take(link, box)).line;
    box.classList.add("line-sent");
    box.dispatchEvent(new Event("input", { bubbles: true }));
    say(box);
    await moveOn(box, true);
  } catch (error) {
    if (!(error instanceof NoLine)) throw error;
    say(box, error.message);
    box.focus();
  } finally {
    busy = false;
  }
}

for (const box of all("[data-mass]")) {
  const button = element("button", {
    type: "button",
    className: "btn btn-outline-primary read-balance",
    tabIndex: -1,
    onclick: () => fill(box),
  });
  const label = () => {
    const link = linkOf(box);
    button.hidden = !link;
    button.title = button.ariaLabel = link?.simulated
      ? "F2: read the simulated balance"
      : "F2: read the balance";
    button.replaceChildren(
      element("span", {}, link?.simulated ? "Simulated\u00a0" : "Read\u00a0"),
      "F2",
    );
  };
  box.parentElement.append(button);
  sibling(box, "balance")?.addEventListener("change", label);
  label();
  box.addEventListener(
    "keydown",
    (event) => event.key === "F2" && (event.preventDefault(), fill(box)),
  );
}

const simulated = all("[data-mass]").find((box) => linkOf(box)?.simulated);
simulated?.form.before(
  element(
    "p",
    { className: "quiet" },
    `${linkOf(simulated).code} is a simulated balance: F2 gives a made-up weighing.`,
  ),
);

for (const panel of all("[data-connection-test]")) {
  const link = JSON.parse(panel.dataset.connectionTest)[""];
  const result = panel.querySelector("[role=status]");
  const show = (tone, words) =>
    Object.assign(result, { hidden: false, className: `note raw ${tone}`, textContent: words });
  for (const button of all("button", panel)) {
    button.addEventListener("click", async () => {
      show("info", link.request === "" ? "Press Print on the balance." : "Reading…");
      try {
        const { line, mass } = await take(link, null, button.value === "choose");
        show(
          "success",
          `${link.simulated ? "The simulated balance" : "It"} sent “${line}”, which reads as ${mass ?? "nothing, with no connection"}.`,
        );
      } catch (error) {
        if (!(error instanceof NoLine)) throw error;
        show("error", error.message);
      }
    });
  }
}
