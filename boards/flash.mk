# make flash HOST=user@pi BOARD=NAME|FILE [ARGS=--dry-run] [SSH="ssh -p 2222"]
# make hands the variables on its command line to the recipe, in the environment.

.PHONY: flash test-pi

flash: $(INSTALLED)  ## Install the firmware on a Pi over SSH
	@$(BIN)/python -m cuffware.cli.flash

# Its files are not named test_*, so that `make test` passes them by. It leaves out the other
# tests' conftest.py, which would hide this user's pip settings.
test-pi: $(DEV_INSTALLED)  ## Flash an emulated Pi, and watch its pins from outside
	$(BIN)/pytest tests/pi -o python_files='prove_*.py' --confcutdir=tests/pi \
	--timeout=0 --exitfirst --verbose --capture=no $(ARGS)
