package program

import (
	"os/exec"

	"golang.org/x/sys/windows"
)

// startGroup starts a command, and returns what kills it with all of its children.
func startGroup(command *exec.Cmd) (kill func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	kill = func() {
		_ = windows.TerminateJobObject(job, 1)
		_ = windows.CloseHandle(job)
	}
	if err := command.Start(); err != nil {
		kill()
		return nil, err
	}
	// This fails if the program has exited already, which the first read reports.
	_ = command.Process.WithHandle(func(process uintptr) {
		_ = windows.AssignProcessToJobObject(job, windows.Handle(process))
	})
	return kill, nil
}
