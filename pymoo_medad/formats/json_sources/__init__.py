"""JSON: one reader per layout, and `layouts`, which chooses."""
