"""The moves. Each edits the routes near one call or one lack, and returns whether it could."""
