"""An LP can have many optima. This picks one dispatch by rule, and finds the prices left open."""
