"""Programs and litmus tests for the explorer: reading them, building them, and running them."""
