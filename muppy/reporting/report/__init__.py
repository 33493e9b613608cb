"""The report: one document, and its writers for HTML, Word and Excel."""
