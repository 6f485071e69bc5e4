"""Litmus tests for the explorer: reading them, translating them, and running them."""
