"""Walking a route: each rule's step from place to place, and its summary for pricing."""
