"""Uncertain quantities, and the questions that every result answers."""
