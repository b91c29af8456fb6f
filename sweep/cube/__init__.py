"""The stored cube. docs/cube-format.md describes the files."""
