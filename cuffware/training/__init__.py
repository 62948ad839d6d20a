"""Makes models: the shipped one from simulated patients, and a user's from their recordings."""
