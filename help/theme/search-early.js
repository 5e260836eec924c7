// MkDocs' search waits for a key to be released, and only once its index has loaded. So it would
// miss words that were pasted, or typed before then.
window.searchWorker.addEventListener("message", ({ data }) => {
  if (!data.allowSearch) return;
  document.getElementById("mkdocs-search-query").addEventListener("input", window.doSearch);
  window.doSearch();
});
