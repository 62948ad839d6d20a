PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
DEV_INSTALLED := .venv/dev-installed
# A file's tests share servers and recordings. In their own order, the slowest files start first.
IN_PARALLEL := -n auto --dist loadfile --no-loadscope-reorder
LOWEST := build/lowest
# Between them, these use every dependency.
USING_DEPENDENCIES := tests/cuffware tests/firmware/estimators tests/firmware/signal tests/kernel \
	tests/release tests/test_packaging.py

.PHONY: run web test test-long test-lowest hil benchmark recordings docs lint clean

run: $(INSTALLED)  ## Take a reading from a simulated arm
	@$(BIN)/cuffware measure $(ARGS)

web: $(INSTALLED)  ## Open a simulated cuff in a browser
	@$(BIN)/cuffware serve --web --store $(ARGS) | \
	{ read -r url && echo "$$url" && { $(BIN)/python -m webbrowser "$$url" >/dev/null 2>&1 & cat; }; }

test: MARKED := not long
test-long: MARKED := long
test test-long: $(DEV_INSTALLED)  ## Run the quick tests, or the statistics and wide searches
	@# Many tests start a process, and each would compile these again where Python keeps no bytecode.
	@$(BIN)/python -m compileall -q cuffware firmware hal sim
	$(BIN)/pytest $(IN_PARALLEL) -m '$(MARKED)' $(ARGS)

test-lowest:  ## Run quick tests on the lowest version of each dependency that we admit
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) tests/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check \
	--constraint $(LOWEST)/constraints.txt --editable '.[test,kernel]'
	$(LOWEST)/bin/pytest $(IN_PARALLEL) -m 'not long' $(USING_DEPENDENCIES) $(ARGS)

hil: $(DEV_INSTALLED)  ## Prove the rig on PORT, or without one a simulated BOARD
	CUFFWARE_PORT='$(PORT)' CUFFWARE_BOARD='$(BOARD)' CUFFWARE_ON_CAN='$(ON_CAN)' \
	CUFFWARE_REPORTS=bench-reports $(BIN)/pytest tests/hil --timeout=0 --verbose --capture=no $(ARGS)

benchmark: $(DEV_INSTALLED)  ## Measure speed and memory, or with ARGS a campaign or a soak
	$(BIN)/python -m benchmarks $(ARGS)

recordings: $(INSTALLED)  ## Fetch the real recordings from their authors, into recordings/
	$(BIN)/python -m benchmarks.recordings $(ARGS)

docs: $(DEV_INSTALLED)  ## Build the manual as a site in build/site. A broken link fails it
	$(BIN)/mkdocs build $(ARGS)

lint: $(DEV_INSTALLED)  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

include boards/flash.mk

clean:  ## Remove the environment and build products
	rm -rf .venv build dist

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(DEV_INSTALLED): $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
