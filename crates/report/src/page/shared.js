// What the reader has chosen belongs to the page's entry in the history, so that going back restores both the controls
// and what they show. A browser's own restoring would set the controls alone.
const remembered = {
  all: history.state ?? {},
  get: (key) => remembered.all[key],
  set(key, value) {
    remembered.all[key] = value;
    remembered.store();
  },
  store() {
    try {
      history.replaceState(remembered.all, "");
    } catch {
      // A sandboxed page has no history.
    }
  },
};
// A link within the page makes a new entry.
window.addEventListener("hashchange", remembered.store);

// On a narrow screen each row is a card, whose cells carry their headings. In print, a wide table is shrunk to the page.
function fit(table) {
  const CHARACTERS_ON_A_PAGE = 95;
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  const longestWord = (text) => Math.max(...text.split(" ").map((word) => word.length));
  const widths = headings.map(longestWord);
  for (const row of table.tBodies[0].rows) {
    [...row.cells].forEach((cell, column) => {
      cell.dataset.heading = headings[column];
      widths[column] = Math.max(widths[column], cell.classList.contains("number") ? cell.textContent.length : longestWord(cell.textContent));
    });
  }
  table.style.setProperty("--printed", Math.min(1, CHARACTERS_ON_A_PAGE / widths.reduce((sum, width) => sum + width + 3, 0)));
}
document.querySelectorAll("table:not(#run-table)").forEach(fit);
window.addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((folded) => (folded.open = true)));
