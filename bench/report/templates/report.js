"use strict";

function sortRows(table, header) {
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const cellOf = (row) => row.cells[header.cellIndex];
  const byText = (a, b) => direction * cellOf(a).textContent.localeCompare(cellOf(b).textContent);
  const byNumber = (a, b) => {
    const [x, y] = [a, b].map((row) => parseFloat(cellOf(row).dataset.value));
    // A missing number goes last in both directions.
    return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : direction * (x - y);
  };
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort(header.classList.contains("n") ? byNumber : byText));
}

function filterBoards(form) {
  const METHOD_COLUMN = 1;
  const words = form.elements.search.value.toLowerCase().split(/\s+/);
  let shown = 0;
  let total = 0;
  for (const board of document.querySelectorAll(".board")) {
    const wanted = ["kind", "target", "cohort"].every((name) => ["", board.dataset[name]].includes(form.elements[name].value));
    const rows = [...board.querySelectorAll("tbody tr")];
    for (const row of rows) {
      const method = row.cells[METHOD_COLUMN].textContent.toLowerCase();
      row.hidden = !wanted || !words.every((word) => method.includes(word));
    }
    const visible = rows.filter((row) => !row.hidden).length;
    board.hidden = visible === 0;
    shown += visible;
    total += rows.length;
  }
  document.getElementById("shown").textContent = shown
    ? `The filters show ${shown} of ${total} rows.`
    : `None of the ${total} rows matches these filters.`;
}

for (const header of document.querySelectorAll("table[data-sortable] th")) {
  const button = document.createElement("button");
  button.title = "Sort by this column";
  button.append(...header.childNodes);
  button.addEventListener("click", () => sortRows(header.closest("table"), header));
  header.append(button);
}

const filters = document.querySelector(".filters");
if (filters) {
  filters.hidden = false;
  filters.addEventListener("input", () => filterBoards(filters));
  filters.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("pageshow", () => filterBoards(filters));
  filterBoards(filters);
}

// Paper cannot be unfolded, so everything is opened for printing and folded again afterwards.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
