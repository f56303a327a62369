"""The exact model of the delivery problem."""
