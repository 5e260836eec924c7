// MkDocs' search reads the site's root from this variable.
window.base_url = ".";
