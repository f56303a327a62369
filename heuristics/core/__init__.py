"""The evaluator that times, stocks and prices calls, and its linear program."""
