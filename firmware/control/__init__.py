"""Driving the cuff. Read this page, and then the modules in the order in which it names them.

The method
----------
An artery under a cuff pulses most when the cuff's pressure is near the mean arterial pressure, and
less on either side. So the cuff *sweeps* slowly through the patient's range, and the size of each
pulse is set against the cuff's pressure: that curve is the *envelope*. A sweep must pass the
envelope's peak and go on until the pulses have faded. Every second beyond that only hurts the arm.

A cycle
-------
    zero ─> inflate ─┬─> measure rising ──┬─> vent ─> rest
               ^     └─> measure falling ─┤
               └──── poor signal, or started too low

The sensor is zeroed in open air. An *inflation* then sweeps upwards, which is quick but needs a
clean pulse. A *deflation* fills the cuff past systolic and sweeps down. A poor inflation carries on
as a deflation, and a deflation that began too low is topped up. A stop leads to the vent, and a
*trip*, which is a failed safety check, to the fault state.

    states      the table of every transition
    cycle       what a cycle is asked to do, all of its state, and what it leaves behind
    controller  one method to a state. It is pure: a sample goes in, and a *demand* comes out
    endpoint    when a sweep has ended, with every threshold for that
    inflation   how fast to pump
    deflation   how to let the cuff down: in steps, or through a proportional valve
    scripts     procedures that are clearer as straight-line code than as states

A tick
------
    read sample ─> live analysis ─> controller ─> safety gate ─> outputs ─> renew lease

The controller only asks, and the gate in `firmware.safety` may refuse. The *lease* on the outputs'
power is renewed last, so a tick that does not finish ends in a vented cuff.

    loop        the tick, the same on every backend
    sampler     samples on absolute deadlines, and the sensors' zero
    live        the envelope so far, at each beat
    stops       the button, and every other way of saying stop
    series      when the next of several readings may begin
"""
