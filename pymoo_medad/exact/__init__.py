"""Proving that a front is complete."""
