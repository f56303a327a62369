"""The time-space arc-flow model of MIRPLib. formulation.py lists its families of constraints.

Throughout, i and j are ports and t is a period. v is a vessel in Group 1 and a class of vessels in Group 2, and Q is
its capacity. The arc (v, i, t, j) leaves port i for port j in period t, and with j = i it is a period's wait.
"""
