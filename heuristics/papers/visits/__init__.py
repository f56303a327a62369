"""Santosa et al.: a sample of the order of visits and of ships."""
