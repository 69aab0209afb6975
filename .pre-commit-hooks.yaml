- id: perf-codemod
  name: perf-codemod
  description: Rewrite performance waste in the staged lines of TypeScript and JavaScript files.
  entry: npx --no-install perf-codemod --staged
  language: system
  files: \.([jt]sx?|[cm][jt]s)$
  require_serial: true
