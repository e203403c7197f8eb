version: "2"
run:
  build-tags: [docker, release, compat]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - gocyclo
    - lll
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      # These writers keep their first error for Flush.
      exclude-functions:
        - (*bufio.Writer).WriteString
        - (*bufio.Writer).WriteByte
    lll:
      line-length: 120
      tab-width: 4
    misspell:
      # These head columns in other languages.
      ignore-rules: [producto, quantite]
    gocyclo:
      min-complexity: 22
  exclusions:
    presets:
      - std-error-handling
