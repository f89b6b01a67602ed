site_name: Waste Router
site_dir: manual
# The site is read from the plugin's folder, so it needs no server and loads nothing from the internet.
use_directory_urls: false
plugins: []
theme:
  name: null
  custom_dir: scripts/manual_theme
  static_templates: []
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here:
      - index.md
      - install.md
      - tutorial.md
      - planner.md
      - troubleshooting.md
      - changelog.md
  - Get the data ready:
      - streets.md
      - tables.md
      - fleet.md
  - Plan:
      - routes.md
      - week.md
      - shifts.md
      - whole-streets.md
      - districts.md
      - sites.md
      - options.md
      - bins.md
      - transfer.md
      - haul.md
  - Check, print and publish:
      - figures.md
      - plans.md
      - publishing.md
      - calendars.md
      - languages.md
      - upkeep.md
      - tracks.md
      - files.md
  - Automate:
      - python.md
      - nightly.md
  - Background:
      - driving.md
      - methods.md
      - benchmarks.md
      - platforms.md
  - Reference:
      - reference.md
      - plan-format.md
      - glossary.md
  - Contribute:
      - architecture.md
      - contributing.md
