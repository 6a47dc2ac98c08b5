# The manual as a web site: `make docs` builds it into build/site.
site_name: planning-ksearch
site_dir: build/site
use_directory_urls: false  # so that it opens from the disk
hooks: [docs/hooks.py]
exclude_docs: "*.py*"

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/docstrings.py]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 76
            show_signature_annotations: true
            docstring_style: google
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            inherited_members: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - install.md
      - tutorial.md
  - Questions:
      - top-k.md
      - quick.md
      - hard-tasks.md
      - choosing.md
      - constraints.md
      - explain.md
      - what-if.md
      - goals.md
      - recognition.md
      - estimators.md
      - graphs.md
  - Interfaces:
      - cli.md
      - embedding.md
      - pddl.md
      - unified-planning.md
      - switching.md
      - reference.md
      - api.md
  - Measurements:
      - benchmarks.md
      - performance.md
      - papers.md
  - architecture.md
