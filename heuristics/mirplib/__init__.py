"""`lns` on MIRPLib instances."""
