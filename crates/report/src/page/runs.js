// The table of runs. Only the first rows of the selection are in the document, so any number stays quick.
(() => {
  const PAGE = 50;
  const FIRST_NUMBER = 3;
  const [header, ...runs] = JSON.parse(document.getElementById("run-data").textContent);
  const table = document.getElementById("run-table");
  const filter = document.getElementById("filter");
  const more = document.getElementById("more");
  const collator = new Intl.Collator("en", { numeric: true });
  let limit = PAGE;

  const namesOf = (run) => run.slice(0, FIRST_NUMBER).map((name) => name.toLowerCase());
  const names = new Set(runs.flatMap(namesOf));

  // A word that is a whole name means that name, and any other word a part of one. A star asks for parts in any case.
  function matcher(word) {
    const part = word.replace(/\*$/, "");
    return names.has(word) ? (name) => name === word : (name) => name.includes(part);
  }

  function show() {
    const typed = filter.value.toLowerCase().trim();
    const matchers = (names.has(typed) ? [typed] : typed.split(/\s+/)).map(matcher);
    const kept = runs.filter((run) => matchers.every((matches) => namesOf(run).some(matches)));
    const body = document.createElement("tbody");
    for (const run of kept.slice(0, limit)) {
      const row = body.insertRow();
      run.forEach((value, column) => {
        const cell = row.insertCell();
        cell.textContent = typeof value === "number" ? Number(value.toPrecision(8)) : value;
        cell.classList.toggle("number", column >= FIRST_NUMBER);
      });
    }
    table.tBodies[0].replaceWith(body);
    fit(table);
    document.getElementById("shown").textContent = `${body.rows.length} of ${kept.length} runs`;
    more.hidden = kept.length <= limit;
  }

  function sort(heading, column) {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const compare = column >= FIRST_NUMBER ? (a, b) => a - b : collator.compare;
    // Runs without a value go last in both directions.
    runs.sort((a, b) => (a[column] === null) - (b[column] === null) || direction * compare(a[column], b[column]));
    show();
  }

  const headings = table.tHead.insertRow();
  header.forEach((name, column) => {
    const heading = headings.appendChild(document.createElement("th"));
    heading.classList.toggle("number", column >= FIRST_NUMBER);
    heading.appendChild(document.createElement("button")).textContent = name;
    heading.addEventListener("click", () => sort(heading, column));
  });
  filter.addEventListener("input", () => {
    limit = PAGE;
    remembered.set("filter", filter.value);
    show();
  });
  more.addEventListener("click", () => {
    limit *= 4;
    show();
  });
  filter.value = remembered.get("filter") ?? "";
  show();
})();
