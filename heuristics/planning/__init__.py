"""What is done with a finished plan: spend its slack, and sail it under random delays."""
