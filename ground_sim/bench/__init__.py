"""The experiments of `slewplan bench`. docs/benchmarks.md has their results."""
