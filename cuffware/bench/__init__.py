"""The checks that prove a rig. `cuffware bench`, `doctor` and tests/hil all run these."""
