// Editing a table as rows, and the overlay sequence as an ordered list.
// The listeners are on the document, so a form that is fetched later needs only `numberRows`.

/** Name each control by its table, row and column, and mark the row that an error names. */
export function numberRows(root = document) {
  for (const table of root.querySelectorAll("[data-rows]")) {
    const error = table.closest(".field").querySelector(".errorlist")?.textContent ?? "";
    const atFault = Number(/\brow (\d+)/i.exec(error)?.[1]);
    // The server passes over empty rows, so its numbers count only the filled ones.
    let filled = 0;
    table.querySelectorAll("ol > li").forEach((row, index) => {
      const inputs = [...row.querySelectorAll("input")];
      const invalid = inputs.some((input) => input.value.trim()) && ++filled === atFault;
      for (const input of inputs) input.setAttribute("aria-invalid", invalid);
      for (const control of row.querySelectorAll("[data-column]")) {
        control.ariaLabel = `${table.dataset.rows}, row ${index + 1}, ${control.dataset.column}`;
      }
    });
  }
}

function changed(element) {
  numberRows(element.closest("form"));
  element.dispatchEvent(new Event("input", { bubbles: true }));
}

function addRow(table, below) {
  const row = table.querySelector("template").content.firstElementChild.cloneNode(true);
  if (below) below.after(row);
  else table.querySelector("ol").append(row);
  row.querySelector("input, select").focus();
  changed(table);
}

function removeRow(table, row) {
  const next = row.nextElementSibling?.querySelector("[data-remove-row]");
  row.remove();
  (next ?? table.querySelector("[data-add-row]")).focus();
  changed(table);
}

function move(row, direction) {
  // The neighbour moves rather than the row, so that the pressed button keeps the focus.
  if (direction === "up" && row.previousElementSibling) row.after(row.previousElementSibling);
  if (direction === "down" && row.nextElementSibling) row.before(row.nextElementSibling);
  changed(row);
}

document.addEventListener("click", ({ target }) => {
  const table = target.closest("[data-rows]");
  const row = target.closest("li");
  if (target.matches("[data-add-row]")) addRow(table);
  else if (target.matches("[data-insert-row]")) addRow(table, row);
  else if (target.matches("[data-remove-row]")) removeRow(table, row);
  else if (target.matches("[data-move]")) move(row, target.dataset.move);
});

numberRows();
