"""The search whose moves are priced from edge costs."""
