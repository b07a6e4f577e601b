"""Walking a route. A module has one rule: its arrays, its pass along a route, and its estimates."""
