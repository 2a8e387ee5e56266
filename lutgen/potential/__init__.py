"""The electrostatic potential of Hanbury and Serra's report on morphology in L*a*b*.

cube.py visits every colour, extrema.py finds the most vivid one at each hue, and charges.py sums
the potential of the charges there. ring.py replaces those charges by a continuous ring.
"""
