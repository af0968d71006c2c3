"""Validated tables, and reading them from files."""
