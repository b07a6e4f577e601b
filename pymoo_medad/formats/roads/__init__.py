"""Costs and shapes on real roads, from OSRM: its own package for a map, or a server."""
