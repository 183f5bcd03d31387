"""Speed, memory and accuracy against peers, measured in one run. See docs/benchmark.md."""
