Route #1: 1 2
Cost: 15.5
Plan: {"format": "mirp-plan/1", "instance": "delivery", "routes": [{"ship": "V", "calls": [{"port": "L", "transfers": [{"compartment": 1, "product": "A", "quantity": 40.0}, {"compartment": 2, "product": "B", "quantity": 20.0}]}, {"port": "D1", "transfers": [{"compartment": 1, "product": "A", "quantity": 30.0}, {"compartment": 2, "product": "B", "quantity": 20.0}]}, {"port": "D2", "transfers": [{"compartment": 1, "product": "A", "quantity": 10.0}]}]}]}
