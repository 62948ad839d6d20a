"""Driving the cuff: the state machine, its regulators and the loop that runs them."""
