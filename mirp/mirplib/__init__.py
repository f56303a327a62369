"""MIRPLib, a problem with its own rules. Each part here is named after its counterpart for the main problem."""
