# This has never run on GitHub. Only the script that it calls has been run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Lint, build the manual, and test
        run: .ci/run
      - name: Keep the manual
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: manual
          path: build/site
