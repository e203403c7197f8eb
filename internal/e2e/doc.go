// Package e2e has only tests. They build the binary and run deployments of it as real processes.
package e2e
