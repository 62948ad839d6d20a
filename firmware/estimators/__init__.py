"""The ways to turn an oscillogram into a blood pressure, one to a file."""
