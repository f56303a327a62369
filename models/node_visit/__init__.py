"""The node-visit model of the inventory problem. formulation.py lists its families of constraints.

Throughout, v is a ship, (i, m) the m-th call at port i, c a compartment and k a product, and an arc
leads from (i, m) to (j, n). Numbers in square brackets are equations of Rizkiani, Yu and Siswanto.
"""
