"""The ways to turn an oscillogram into a blood pressure, one to a file.

A number here with no source beside it is a guess, tried on real recordings and simulated patients.
"""
