"""The import path that lesson 4 had in release 0.1.0."""
