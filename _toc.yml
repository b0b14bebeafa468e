format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/primer
      - file: book/one-page
  - caption: The paper's method
    numbered: 2
    chapters:
      - file: book/01-data
      - file: book/02-mfpca
      - file: book/03-reconciliation
      - file: book/04-combination
      - file: book/05-evaluation
      - file: book/06-annuities
  - caption: Beyond the paper
    numbered: 2
    chapters:
      - file: book/07-testing-the-method
      - file: book/08-standard-models
      - file: book/09-recommended-basis
      - file: book/10-longevity-risk
      - file: book/11-your-own-data
      - file: book/12-pension-scheme
      - file: book/13-causes-and-networks
  - caption: Explore
    chapters:
      - file: book/explorer
  - caption: Reference
    chapters:
      - file: book/paper
      - file: book/notation
      - file: book/glossary
      - file: book/lecturers
      - file: book/api
        sections:
          - file: book/api/data
          - file: book/api/forecasts
          - file: book/api/prices
          - file: book/api/backtests
          - file: book/api/models
          - file: book/api/limits
      - file: book/references
      - file: book/subjects
