"""The lessons, which `mirp lessons` copies out."""
