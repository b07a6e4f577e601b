"""VROOM's input, as in docs/API.md of VROOM-Project/vroom."""
