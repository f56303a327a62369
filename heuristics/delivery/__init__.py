"""The delivery problem: paper 2's loading strategies, and ruin and recreate."""
