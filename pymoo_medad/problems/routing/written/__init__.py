"""Measures that users write: keeping their functions, calling them, and compiling them."""
