# Each runs the saw on the PATH, so that no commit waits for a compiler.
- id: saw-fmt
  name: Format saw models
  entry: saw fmt --
  language: system
  files: (?i)\.saw$

- id: saw-check
  name: Verify the changed saw models
  entry: saw check --
  language: system
  files: (?i)\.saw$
  require_serial: true

- id: saw-check-all
  name: Verify all saw models
  description: For models that load data, as a changed data file can change any verdict.
  entry: saw check .
  language: system
  files: (?i)\.(saw|mat|np[yz]|[ct]sv|txt)$
  pass_filenames: false
