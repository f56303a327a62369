"""The evaluator: the times, stocks and costs that follow from the calls that a method proposes."""
