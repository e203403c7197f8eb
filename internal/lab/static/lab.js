// @ts-check
// The server computes and draws everything. This script asks it, and swaps the answer in.
"use strict";

/** @param {boolean} offline */
function showOffline(offline) {
  document.getElementById("offline")?.toggleAttribute("hidden", !offline);
}

/**
 * @param {HTMLFormElement} form
 * @returns {URLSearchParams}
 */
function queryOf(form) {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(form)) query.append(name, String(value));
  return query;
}

/**
 * Returns a function that runs the task, never twice at once, and once more if it
 * was asked for meanwhile. A dragged slider then ends on its last value.
 * @param {() => Promise<void>} task
 * @returns {() => Promise<void>}
 */
function latestOnly(task) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await task().then(() => showOffline(false), () => showOffline(true));
    }
    running = false;
  };
}

/** @typedef {{html: string, errors: Record<string, string>}} Panel */

/** @param {HTMLFormElement} form */
function connectPanel(form) {
  const panel = /** @type {HTMLElement} */ (document.getElementById("panel"));
  let addressTimer = 0;
  const refresh = latestOnly(async () => {
    const query = queryOf(form);
    /** @type {Panel} */
    const answer = await (await fetch(`${form.dataset.panel}?${query}`)).json();
    if (answer.html) panel.innerHTML = answer.html;
    panel.classList.toggle("stale", !answer.html);
    for (const name of query.keys()) {
      document.getElementById(name)?.setAttribute("aria-invalid", String(name in answer.errors));
      document.getElementById(`${name}-error`)?.replaceChildren(answer.errors[name] ?? "");
    }
    document.getElementById("ticker")?.replaceChildren(answer.html ? panel.querySelector(".lead")?.textContent ?? "" : "");
    for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll("a[data-carries]"))) link.search = `?${query}`;
    // Browsers limit how often the address may change.
    clearTimeout(addressTimer);
    addressTimer = window.setTimeout(() => history.replaceState(null, "", `?${query}`), 200);
  });
  for (const slider of /** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("input[data-for]"))) {
    const field = /** @type {HTMLInputElement} */ (document.getElementById(slider.dataset.for ?? ""));
    const follow = () => {
      const value = Number(field.value);
      if (value > Number(slider.max) && Number.isFinite(value)) slider.max = String(2 * value);
      // An empty limit is no limit, and any other empty field is as good as its least.
      const unlimited = field.value === "instant" || (!field.value && /^(max_|truck_|shelf_)/.test(field.name));
      slider.value = unlimited ? slider.max : field.value || slider.min;
    };
    follow();
    field.addEventListener("input", follow);
    slider.addEventListener("input", () => (field.value = slider.value));
  }
  form.addEventListener("input", refresh);
  form.addEventListener("submit", (event) => event.preventDefault());
}

/** @type {NodeListOf<HTMLFormElement>} */ (document.querySelectorAll("form[data-panel]")).forEach(connectPanel);
