"""Our reconstruction of the paper's region."""
