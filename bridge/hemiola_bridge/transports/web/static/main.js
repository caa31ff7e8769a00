// Builds the tabs, and routes keys, drops and requests from Live to them.
import { call, loadServices, services } from "./api.js";
import { el } from "./dom.js";
import { watchDrops } from "./drop.js";
import { drumsTab } from "./drums/tab.js";
import { effectTab } from "./effect.js";
import { modalTab } from "./modal/tab.js";
import { stopAll } from "./player.js";
import { resynthTab } from "./resynth/tab.js";
import { showError, showStatus } from "./status.js";
import { transcribeTab } from "./transcribe/tab.js";

/** @import { Frame } from "./frame.js" */

const POLL_MS = 1000;
const TABS = {
  resynth: resynthTab,
  drums: drumsTab,
  transcribe: transcribeTab,
  fold: () => effectTab("fold", "Fold a sound back on itself"),
  modal: modalTab,
  adapt: () => effectTab("adapt", "Let the playing steer the effect"),
};

const nav = document.querySelector("nav");
/** @type {HTMLElement} */
const quit = document.querySelector("#quit");
const tabButtons = () => [...nav.querySelectorAll("button")];
/** @type {Map<string, Frame>} */
const built = new Map();
let names = [];
/** @type {Frame} */
let current = null;
/** @type {Record<string, number>} */
let serials = {};

function show() {
  const name = names.includes(location.hash.slice(1)) ? location.hash.slice(1) : names[0];
  if (!built.has(name)) {
    built.set(name, TABS[name]());
    document.querySelector("main").append(built.get(name).element);
  }
  current = built.get(name);
  stopAll();
  showStatus("");
  for (const tab of built.values()) tab.element.hidden = tab !== current;
  for (const button of tabButtons()) {
    button.ariaSelected = String(button.dataset.name === name);
    button.tabIndex = button.dataset.name === name ? 0 : -1;
  }
  document.querySelector("#keys").textContent = current.hint;
  current.offerRequest(serials[name]);
}

async function poll() {
  const link = document.querySelector("#link");
  try {
    serials = await call("GET", "/api/live");
    const linked = names.filter((name) => name in serials);
    link.textContent = linked.length ? "Linked to Live" : "";
    link.className = linked.length ? "linked" : "";
    quit.hidden = false;
    current.offerRequest(serials[current.name]);
  } catch {
    link.textContent = "Hemiola has stopped. Open it again from Applications or the Start menu.";
    link.className = "lost";
    quit.hidden = true;
  }
}

quit.addEventListener("click", () => {
  if (confirm("Quit Hemiola? Results that you have not downloaded or sent to Live will be gone."))
    call("POST", "/api/quit", {}).catch(showError);
});

function onKey(event) {
  const { target, key } = event;
  const typing = target.matches("select, textarea, input:not([type=range], [type=checkbox])");
  const pressing = key === " " && target.matches(":is(button, summary, input):focus-visible");
  if (typing || pressing || event.defaultPrevented || event.altKey) return;
  const modifier = event.ctrlKey || event.metaKey ? (event.shiftKey ? "mod+shift+" : "mod+") : "";
  const action = current.keys[modifier + key.toLowerCase()];
  if (action) {
    event.preventDefault();
    action();
  }
}

nav.addEventListener("keydown", (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!move) return;
  event.preventDefault();
  const buttons = tabButtons();
  const from = buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target));
  const next = buttons.at((from + move) % buttons.length);
  next.focus();
  next.click();
});

// A button that was clicked gives up the focus, so that Space goes on meaning "play".
document.addEventListener("click", ({ detail, target }) => {
  const control = detail && target instanceof Element && target.closest("button, summary");
  if (control instanceof HTMLElement) control.blur();
});

try {
  await loadServices();
  serials = await call("GET", "/api/live");
  names = Object.keys(TABS).filter((name) => name in services);
  nav.append(
    ...names.map((name) =>
      el(
        "button",
        {
          role: "tab",
          "data-name": name,
          onclick: () => {
            location.hash = name;
          },
        },
        name[0].toUpperCase() + name.slice(1),
      ),
    ),
  );
  show();
  addEventListener("hashchange", show);
  addEventListener("keydown", onKey);
  watchDrops((dropped) => current.drop(dropped));
  poll();
  setInterval(poll, POLL_MS);
} catch (error) {
  showError(error);
}
