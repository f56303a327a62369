"""The voyages engine: change a few voyages at a time, and let the builder fit them in again."""
