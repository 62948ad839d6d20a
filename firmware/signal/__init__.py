"""The signal chain: samples, conditioning, sweep, steps, beats, envelope, oscillogram.

`rhythm`, `quality` and `causes` then judge what it shows. A number here with no source beside it
is a guess, kept because the real recordings and the simulated patients read well with it.
"""
