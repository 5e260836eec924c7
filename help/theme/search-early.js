const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}_.]+/gu) ?? [];

// MkDocs hands the query to Lunr as it is, where a hyphen excludes a word and a colon is an error.
const postToWorker = window.searchWorker.postMessage.bind(window.searchWorker);
window.searchWorker.postMessage = ({ query }) => {
  const words = wordsOf(query).join(" ");
  if (words) postToWorker({ query: words });
  else window.displayResults([]);
};

// Lunr ranks a text that repeats a word above a title that has it.
const displayInOrder = window.displayResults;
window.displayResults = (results) => {
  const asked = wordsOf(document.getElementById("mkdocs-search-query").value);
  const nInTitle = ({ title }) =>
    asked.filter((word) => wordsOf(title).some((own) => own === word || own === `${word}s`)).length;
  displayInOrder(results.toSorted((a, b) => nInTitle(b) - nInTitle(a)));
};

// MkDocs' search waits for a key to be released, and only once its index has loaded. So it would
// miss words that were pasted, or typed before then.
window.searchWorker.addEventListener("message", ({ data }) => {
  if (!data.allowSearch) return;
  document.getElementById("mkdocs-search-query").addEventListener("input", window.doSearch);
  window.doSearch();
});
