// The browser's half of Keys, in scripted.py. Its listeners are on the window, to come before JupyterLab's.

const isOurs = (element) => element.closest?.(".jp-OutputArea-output")?.querySelector(".locmodel-keys");

// Saving the notebook and running a cell work everywhere.
const isForJupyter = (event) =>
  event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter");

function keepKey(event) {
  if (isOurs(event.target)) event.target.toggleAttribute("data-lm-suppress-shortcuts", !isForJupyter(event));
}

// A closed menu changes with each letter and arrow, so typing "Ota" passes through "Oamishirasato".
// In a menu that adds a place to a list, such a change is held back until Enter.
let keyed = null; // the menu that is handling a key at this moment
let held = null; // the menu that shows a place which has not been chosen yet

function noteKey(event) {
  if (!event.target.matches?.(".locmodel-adds select")) return;
  if (event.key !== "Enter") {
    keyed = event.target;
    setTimeout(() => (keyed = null));
  } else if (event.target === held) {
    event.preventDefault(); // or the menu would open
    keyed = null;
    held.dispatchEvent(new Event("change", { bubbles: true }));
  }
}

function holdChange(event) {
  held = event.target === keyed ? keyed : null;
  if (held) event.stopPropagation();
}

function dropHeld(event) {
  if (event.target !== held) return;
  held.selectedIndex = 0;
  held = null;
}

function listen() {
  addEventListener("keydown", keepKey, true);
  addEventListener("keydown", noteKey, true);
  addEventListener("keypress", noteKey, true);
  addEventListener("change", holdChange, true);
  addEventListener("focusout", dropHeld, true);
  addEventListener("pointerdown", dropHeld, true);
}

export default {
  render() {
    if (!window.locmodelKeepsKeys) listen(); // once for a page, however many widgets it has
    window.locmodelKeepsKeys = true;
  },
};
