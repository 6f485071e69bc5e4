"""Marks submitted structures, and writes the feedback."""
