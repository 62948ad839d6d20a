"""Board files, one per rig, and what a Pi needs to boot into the firmware."""
