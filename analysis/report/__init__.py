"""The whole analysis of a study: its tables, its figures and its report."""
