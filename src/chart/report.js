// Sorts a table by the column whose heading is clicked. Cells with no figure stay at the bottom.
for (const table of document.querySelectorAll("table")) {
  const headings = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  headings.forEach((heading, column) => {
    const value = (row) => row.cells[column].dataset.value;
    const numeric = [...body.rows].some((row) => value(row) !== undefined);
    heading.classList.toggle("numbers", numeric);
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const byNumber = (a, b) =>
        (value(a) === undefined) - (value(b) === undefined) || sign * (value(a) - value(b)) || 0;
      const byText = (a, b) => sign * a.cells[column].textContent.localeCompare(b.cells[column].textContent);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort(numeric ? byNumber : byText));
    });
  });
}
