//go:build unix && !linux

package program

import "syscall"

// dieWithParent has no means here. The program sees its input end.
func dieWithParent(*syscall.SysProcAttr) {}
