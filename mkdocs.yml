site_name: geoclust
theme:
  name: readthedocs
  highlightjs: false
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: false
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - tutorial.md
  - space-time-tutorial.md
  - Analyses: [scan.md, clusters.md, windows.md, space-time.md, values.md, cluster-model.md, classical.md, power.md]
  - Data and output: [input.md, files.md, writing.md, maps.md, report.md, command-line.md, qgis.md, satscan.md]
  - Reference: [reference.md, scan-formulas.md, space-time-formulas.md, classical-formulas.md, performance.md, development.md]
