// @ts-check
// Games and rooms: pages that the server keeps up to date. It uses the helpers in lab.js.
"use strict";

/** @param {HTMLFormElement} form */
function connectValue(form) {
  const refresh = latestOnly(async () => {
    const response = await fetch(`${form.dataset.value}?${queryOf(form)}`);
    if (response.ok) form.querySelector("output")?.replaceChildren(await response.text());
  });
  form.addEventListener("input", refresh);
  if (fieldsOf(form).some((field) => field.value)) refresh();
}

/** @param {HTMLFormElement} form */
function fieldsOf(form) {
  return [.../** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("input:not([type=hidden])"))];
}

/** @typedef {{turn: string, values: string[]}} Draft */

/**
 * Keeps what is typed for one turn through updates and reloads.
 * @param {HTMLFormElement} form
 */
function keepDraft(form) {
  const turn = form.dataset.draft ?? "";
  const fields = fieldsOf(form);
  const read = () => fields.map((field) => (field.type === "radio" ? String(field.checked) : field.value));
  try {
    /** @type {Draft | null} */
    const draft = JSON.parse(sessionStorage.getItem("draft") ?? "null");
    if (draft?.turn === turn) {
      fields.forEach((field, i) => {
        if (field.type === "radio") field.checked = draft.values[i] === "true";
        else field.value = draft.values[i] ?? "";
        if (field.value && form.contains(field.closest("details"))) field.closest("details")?.setAttribute("open", "");
      });
    }
    form.addEventListener("input", () => sessionStorage.setItem("draft", JSON.stringify({ turn, values: read() })));
  } catch {
    // A browser that allows no storage can still play.
  }
}

/** @param {HTMLElement} clock */
function runClock(clock) {
  const end = Date.now() + 1000 * Number(clock.dataset.seconds);
  const tick = () => {
    const left = Math.max(0, Math.round((end - Date.now()) / 1000));
    clock.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    if (clock.isConnected && left > 0 && !("paused" in clock.dataset)) setTimeout(tick, 500);
  };
  tick();
}

/** @param {ParentNode} root */
function enliven(root) {
  /** @type {NodeListOf<HTMLFormElement>} */ (root.querySelectorAll("form[data-draft]")).forEach(keepDraft);
  /** @type {NodeListOf<HTMLFormElement>} */ (root.querySelectorAll("form[data-value]")).forEach(connectValue);
  /** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll("[data-seconds]")).forEach(runClock);
  for (const button of /** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll("[data-confirm]"))) {
    button.addEventListener("click", (event) => confirm(button.dataset.confirm) || event.preventDefault());
  }
}

/**
 * Says beside a form, or else at the top, why a move was not made.
 * @param {HTMLFormElement} form
 * @param {string} text
 */
function refuse(form, text) {
  const alert = Object.assign(document.createElement("p"), { id: "refusal", className: "alert unsent", role: "alert" });
  alert.textContent = text;
  if (form.isConnected) form.after(alert);
  else document.getElementById("main")?.prepend(alert);
  alert.scrollIntoView({ block: "nearest" });
}

/**
 * Sends a move without leaving the page, so that a failure loses nothing that was typed.
 * @param {HTMLFormElement} form
 * @param {HTMLButtonElement | null} button
 * @returns {Promise<Update | undefined>} the game after the move, if that was made
 */
async function sendMove(form, button) {
  const body = queryOf(form);
  if (button?.name) body.append(button.name, button.value);
  document.getElementById("refusal")?.remove();
  try {
    const headers = { Accept: "application/json" };
    const response = await fetch(form.action, { method: "POST", headers, body, signal: AbortSignal.timeout?.(15000) });
    if (response.ok) return await response.json();
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    refuse(form, page.getElementById("refusal")?.textContent ?? "Not sent: the lab could not take it. Try again.");
  } catch {
    refuse(form, "The lab did not answer. What you typed is kept: send it again when the lab is back.");
  }
}

/**
 * Brings the student's turn into view, unless they are still reading a new role sheet, over which a link to it floats.
 * It jumps, so there is no motion to reduce.
 */
function showTurn() {
  const turn = document.getElementById("turn");
  const underChart = parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop) || 0;
  const sheet = document.querySelector(".role-sheet[data-new][open]");
  if (!turn || (sheet && sheet.getBoundingClientRect().bottom > underChart)) return;
  turn.scrollIntoView({ block: "nearest" });
  // Of a card that is too tall, the offer at its top matters most.
  if (turn.getBoundingClientRect().top < underChart) turn.scrollIntoView({ block: "start" });
}

/**
 * Says how far a student's page has come: the stage of the class, and the offer that awaits their answer.
 * @param {HTMLElement} region
 */
function progressOf(region) {
  return {
    stage: region.querySelector("[data-stage]")?.getAttribute("data-stage"),
    offer: region.querySelector("[data-round]")?.getAttribute("data-round"),
  };
}

/** @typedef {{version: string, html: string}} Update */

/** @param {HTMLElement} region */
function follow(region) {
  const announcer = Object.assign(document.createElement("p"), { className: "skip", role: "status" });
  document.body.append(announcer);
  // Swapping a button away between press and release would lose the click.
  let pressed = false;
  /** @type {Update | undefined} */
  let waiting;
  /** @type {Map<string, boolean>} what the user has unfolded or folded, by id */
  const unfolded = new Map();
  const apply = () => {
    if (pressed || !waiting || waiting.version === region.dataset.version) return;
    const focused = document.activeElement?.id;
    const before = progressOf(region);
    region.innerHTML = waiting.html;
    region.dataset.version = waiting.version;
    document.getElementById("refusal")?.remove();
    unfolded.forEach((open, id) => document.getElementById(id)?.toggleAttribute("open", open));
    enliven(region);
    const now = progressOf(region);
    if (now.stage !== before.stage) {
      scrollTo(0, 0); // a new role or a result is told at the top
    } else {
      if (focused) document.getElementById(focused)?.focus();
      if (now.offer && now.offer !== before.offer) showTurn();
    }
    announcer.textContent = region.querySelector("[data-announce]")?.textContent ?? "";
  };
  region.addEventListener("pointerdown", () => (pressed = true));
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, () => setTimeout(() => ((pressed = false), apply()), 100));
  }
  region.addEventListener("click", (event) => {
    const details = /** @type {Element} */ (event.target).closest("summary")?.closest("details");
    if (details?.id) unfolded.set(details.id, !details.open);
  });
  let sending = false;
  let leaving = false;
  region.addEventListener("submit", async (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    leaving = !("move" in form.dataset);
    if (leaving) return;
    event.preventDefault();
    if (sending) return;
    sending = true;
    const before = waiting;
    const answer = await sendMove(form, /** @type {HTMLButtonElement | null} */ (event.submitter));
    sending = false;
    // If the stream has spoken meanwhile it is alive, and may be ahead of this answer.
    if (answer && waiting === before) (waiting = answer), apply();
  });

  const source = new EventSource(`${region.dataset.live}?version=${encodeURIComponent(region.dataset.version ?? "")}`);
  source.onopen = () => showOffline(false);
  source.onerror = () => {
    showOffline(true);
    // The browser retries by itself, unless the server has refused.
    if (source.readyState === EventSource.CLOSED) setTimeout(() => location.replace(location.pathname), 2000);
  };
  source.onmessage = (event) => {
    waiting = JSON.parse(event.data);
    apply();
  };
  // A teacher who deletes the room is on the way to another page already.
  source.addEventListener("gone", () => leaving || location.replace(location.pathname));
  // Leaving the page ends the stream, which is no outage.
  window.addEventListener("beforeunload", () => (source.onerror = null));
}

enliven(document);
/** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-live]")).forEach(follow);
