"""An interior-point solver for two-stage LPs whose scenarios are cycles of steps.

It knows steps, bounds and a first stage, and nothing of power systems.
"""
