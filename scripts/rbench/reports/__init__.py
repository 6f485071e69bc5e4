"""Results in words and tables: the summary, the report and the comparison."""
