"""The simulated world: a patient, a cuff and the hardware around them."""
