# The manual as a site, which the build compiles into the program as the console's Help.
site_name: Ambula
docs_dir: ../docs
site_dir: ../build/help
use_directory_urls: false
hooks: [hooks.py]
theme:
  name: null
  custom_dir: theme
  static_templates: [search.html]
plugins: [search]
markdown_extensions: [toc]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here:
      - What Ambula is: index.md
      - Installing: installing.md
      - A first session: first-session.md
      - Your own recording: own-recording.md
      - Your own amplifier and device: own-equipment.md
      - Your own decoder and display: own-decoder.md
      - A controlled trial: controlled-trial.md
      - Troubleshooting: troubleshooting.md
      - Glossary: glossary.md
  - Sessions:
      - Therapy on cue: therapy.md
      - Trials and shams: trials.md
      - Safety: safety.md
      - The console: console.md
      - Live runs: running.md
      - Protocols: protocols.md
      - Reports: reports.md
      - Devices: devices.md
      - ROS 1: ros.md
      - ROS 2: ros2.md
      - The simulator: simulator.md
  - Decoding:
      - Recipes: recipes.md
      - The default decoder: auto.md
      - Neural networks: networks.md
      - Models: models.md
      - Comparing decoders: comparing.md
      - Benchmarks: benchmarks.md
  - Published systems:
      - Overview: studies.md
      - studies/gait.md
      - studies/path.md
      - studies/reach.md
      - studies/step.md
      - studies/wheelchair.md
  - Reference:
      - Commands: commands.md
      - File formats: formats.md
      - Python: python.md
      - Python reference: python-reference.md
      - C++: library.md
      - C++ reference: cpp-reference.md
      - HTTP: http.md
      - Changelog: changelog.md
      - Architecture: architecture.md
      - Contributing: contributing.md
