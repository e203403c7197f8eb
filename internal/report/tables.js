// Makes each list of items sortable, searchable and paged. Without this script all its rows show.
"use strict";

const pageSize = 20;
const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @param {string} text
 * @param {() => void} onClick
 * @returns {HTMLButtonElement}
 */
function newButton(text, onClick) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: text });
  button.addEventListener("click", onClick);
  return button;
}

/**
 * Blank cells come last in either direction.
 * @param {HTMLTableRowElement[]} rows
 * @param {HTMLTableCellElement} header
 * @param {1 | -1} direction
 * @returns {HTMLTableRowElement[]}
 */
function sorted(rows, header, direction) {
  const isNumber = header.classList.contains("n");
  const keyed = rows.map((row) => {
    const text = row.cells[header.cellIndex].textContent ?? "";
    return { row, text, value: parseFloat(text.replaceAll(",", "")) };
  });
  keyed.sort((a, b) =>
    Number(a.text === "") - Number(b.text === "") ||
    direction * (isNumber ? a.value - b.value || 0 : collator.compare(a.text, b.text)));
  return keyed.map((key) => key.row);
}

/** @param {HTMLTableElement} table */
function enhance(table) {
  const body = table.tBodies[0];
  const headers = [...table.rows[0].cells];
  let rows = [...body.rows];
  let page = 0;
  // Only words are searched, or a code such as 410 would be found in every amount.
  const words = new Map(rows.map((row) => [
    row, [...row.cells].filter((cell) => !cell.className).map((cell) => cell.textContent).join(" ").toLowerCase(),
  ]));
  const search = Object.assign(document.createElement("input"), {
    type: "search", placeholder: "Search", ariaLabel: "Search this table",
  });
  const count = Object.assign(document.createElement("span"), { role: "status" });
  const previous = newButton("Previous", () => show(page - 1));
  const next = newButton("Next", () => show(page + 1));

  /** @returns {HTMLTableRowElement[]} */
  function found() {
    const wanted = search.value.toLowerCase().split(/\s+/);
    return rows.filter((row) => wanted.every((word) => words.get(row)?.includes(word)));
  }

  /** @param {number} number */
  function show(number) {
    const all = found();
    const first = (page = number) * pageSize;
    const end = Math.min(first + pageSize, all.length);
    body.replaceChildren(...all.slice(first, end));
    count.textContent = all.length ? `${first + 1} to ${end} of ${all.length.toLocaleString("en")}` : "Nothing found";
    previous.disabled = first === 0;
    next.disabled = end === all.length;
  }

  for (const header of headers) {
    header.replaceChildren(newButton(header.textContent ?? "", () => {
      const descends = header.ariaSort ? header.ariaSort === "ascending" : header.classList.contains("n");
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.ariaSort = descends ? "descending" : "ascending";
      rows = sorted(rows, header, descends ? -1 : 1);
      show(0);
    }));
  }
  if (rows.length > pageSize) {
    const tools = Object.assign(document.createElement("div"), { className: "tools" });
    tools.append(search, count, previous, next);
    table.before(tools);
  }
  search.addEventListener("input", () => show(0));
  addEventListener("beforeprint", () => body.replaceChildren(...found()));
  addEventListener("afterprint", () => show(page));
  show(0);
}

document.querySelectorAll("table").forEach((table) => table.classList.contains("list") && enhance(table));
