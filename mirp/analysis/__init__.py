"""What follows from an instance alone. The verifier uses none of it."""
