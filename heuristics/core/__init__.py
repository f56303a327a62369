"""The instance as arrays, the evaluator that times, stocks and prices calls, and the voyage builder."""
