# `./dev docs` builds the manual as a site. site/hooks.py brings in the pages, under their paths in the repository.
site_name: Runnel
docs_dir: site
site_dir: ../build/site
use_directory_urls: false
hooks: [site/hooks.py]
theme:
  name: material
  font: false # The theme would fetch its fonts from the network.
  palette: { primary: blue grey }
  features: [navigation.sections, search.highlight]
extra: { generator: false }
extra_css: [katex/katex.min.css, style.css]
extra_javascript: [katex/katex.js, mathematics.js]
markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight: { extend_pygments_lang: [{ name: jsonc, lang: json }] }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.superfences
nav:
  - Overview: README.md
  - Tutorials:
      - Oscillating wall: docs/tutorials/oscillating-wall.md
      - Traction: docs/tutorials/traction-channel.md
      - Collapsible channel: docs/tutorials/collapsible-channel.md
      - Your own geometry: docs/tutorials/own-geometry.md
      - Pipes: docs/tutorials/pipes.md
      - Flag: docs/tutorials/flag.md
      - Liquid thread: docs/tutorials/thread.md
      - Artery: docs/tutorials/artery.md
      - Onset of oscillation: docs/tutorials/onset.md
  - Using Runnel:
      - docs/cases.md
      - docs/results.md
      - docs/troubleshooting.md
      - docs/analyses.md
      - docs/python.md
      - docs/checkpoints.md
      - docs/oomph-lib.md
      - docs/reference.md
  - Methods and evidence:
      - docs/equations.md
      - docs/verification.md
      - docs/performance.md
  - Extending Runnel:
      - docs/plugins.md
      - docs/architecture.md
      - docs/dependencies.md
      - docs/writing-the-manual.md
