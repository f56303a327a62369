"""The voyage builder, by which the papers' methods turn a list of ports into calls for the evaluator."""
