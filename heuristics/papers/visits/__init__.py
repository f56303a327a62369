"""Paper 5: a sample of the order of visits and of ships."""
