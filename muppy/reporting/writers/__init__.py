"""Each writer sets the same tables in its own form: terminal, notebook, HTML, Word or Excel."""
