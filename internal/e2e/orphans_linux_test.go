package e2e

import "syscall"

// A test run that times out or panics runs no clean-up, so the kernel does it.
func init() { processAttributes = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
