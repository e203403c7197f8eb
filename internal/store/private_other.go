//go:build !windows

package store

// restrict has nothing to add where a file's mode says who may read it.
func restrict(string) error { return nil }
