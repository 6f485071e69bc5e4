"""Runs as they are stored: what they hold, how they are read, and how they are grouped."""
