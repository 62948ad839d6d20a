"""The signal chain: samples, sweep, beats, envelope."""
