// Package bench holds benchmarks of whole pwcompanion processes, each beside a
// baseline in the same run. docs/performance.md has the method and the figures.
package bench
