# `make docs` builds this. docs/generate.py writes the pages that come from the code.
site_name: cuffware
site_description: Open firmware and a simulator for an automatic blood-pressure cuff
copyright: A research prototype, not a medical device. MIT licence.
site_dir: build/site
use_directory_urls: false  # so that it opens from a disk, with no server
exclude_docs: |
  *.py
  __pycache__/

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # nothing comes from another host
  icon: {logo: material/heart-pulse}
  features: [content.code.copy, navigation.footer, navigation.indexes, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [style.css]

hooks: [docs/generate.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_", "!^model_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            preload_modules: [firmware, hal, sim]
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as GitHub's

nav:
  - Start here: index.md
  - For the wearer: for-wearers.md
  - For the builder:
      - for-builders.md
      - building.md
      - flashing.md
      - collecting.md
      - page.md
      - diary.md
      - importing.md
      - bluetooth.md
      - boards.md
      - circuit.md
  - For the tester:
      - for-testers.md
      - bench.md
  - For the firmware developer:
      - for-developers.md
      - own-controller.md
      - architecture.md
  - For the researcher:
      - for-researchers.md
      - simulating.md
      - files.md
      - studies.md
      - python.md
  - How it measures, and why it is safe:
      - how-it-measures.md
      - methods.md
      - safety.md
  - Reference:
      - usage.md
      - api.md
      - commands.md
      - keys.md
      - protocol.md
      - messages.md
  - Evidence:
      - accuracy.md
      - testing.md
      - performance.md
  - contributing.md
  - upgrading.md
