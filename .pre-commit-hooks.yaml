- id: exprls
  name: exprls
  description: Checks Asterisk dialplans, AEL, SPSS syntax, aime, ASTER and Expression Evaluator files.
  # A change to one file can break another of its program, so the whole repository is checked.
  entry: exprls check
  pass_filenames: false
  files: (?i)(\.(conf|inc|ael2?|sps|aime|aster|expeval)|(^|/)exprls\.toml)$
  language: python
