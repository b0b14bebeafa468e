// Sphinx cuts a search result's snippet from the whole page, with its menus, code and LaTeX.

function proseOnly(markup) {
  const page = new DOMParser().parseFromString(markup, "text/html");
  const clutter = [
    ".onlyprint, .bd-header-article, .bd-sidebar-secondary, .prev-next-footer, footer",
    ".toctree-wrapper, .data-banner, .explorer, div.math, div.cell_input, summary, .book-table table",
  ];
  page.querySelectorAll(clutter.join()).forEach((element) => element.remove());
  for (const formula of page.querySelectorAll("span.math")) {
    const tex = formula.textContent.slice(2, -2);
    formula.replaceWith(/[\\_^{]/.test(tex) ? "…" : tex);
  }
  // Or the last word of one block would run into the first of the next.
  page.querySelectorAll("p, pre, dt, figcaption").forEach((block) => block.append(" "));
  return page.documentElement.outerHTML;
}

document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const phrase = (new URLSearchParams(location.search).get("q") ?? "").trim().toLowerCase();

  const wholeText = Search.htmlToText;
  Search.htmlToText = (markup, anchor) => wholeText(proseOnly(markup), anchor);

  // Sphinx shows the last of these that the page has. A stem such as "credibl" may be in no word.
  const summarise = Search.makeSearchSummary;
  Search.makeSearchSummary = (markup, stems, anchor) => {
    const shortened = [...stems].map((stem) => stem.slice(0, -1));
    return summarise(markup, [...shortened, ...stems, phrase], anchor);
  };

  // Sphinx ranks a page by its best word alone, so most pages tie. Their titles settle it.
  // Six letters are enough for "annuity" to find "Annuities".
  const words = splitQuery(phrase)
    .filter((word) => word.length > 2 && !stopwords.includes(word))
    .map((word) => word.slice(0, 6));
  Scorer.score = ([, title, , , score]) =>
    score + 5 * words.filter((word) => title.toLowerCase().includes(word)).length;
});
