"""Text tables and workbooks: one reader per layout, and `layouts`, which chooses."""
