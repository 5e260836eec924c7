// MkDocs hands the query to Lunr as it is. There a hyphen excludes a word and a colon is an error,
// and a word counts no more in a title than in the text.
const TITLE_WEIGHT = 3;
const postToWorker = window.searchWorker.postMessage.bind(window.searchWorker);
window.searchWorker.postMessage = ({ query }) => {
  const words = query.match(/[\p{L}\p{N}_.]+/gu) ?? [];
  if (words.length === 0) return window.displayResults([]);
  postToWorker({ query: words.map((word) => `${word} title:${word}^${TITLE_WEIGHT}`).join(" ") });
};

// MkDocs' search waits for a key to be released, and only once its index has loaded. So it would
// miss words that were pasted, or typed before then.
window.searchWorker.addEventListener("message", ({ data }) => {
  if (!data.allowSearch) return;
  document.getElementById("mkdocs-search-query").addEventListener("input", window.doSearch);
  window.doSearch();
});
