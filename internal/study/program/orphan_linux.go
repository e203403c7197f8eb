package program

import "syscall"

// dieWithParent covers the case in which jointlot is killed, and cannot clean up.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
