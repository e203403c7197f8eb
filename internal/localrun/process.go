package localrun

import (
	"encoding/gob"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/jointlot/jointlot/protocol"
)

// process is a child as the parent sees it.
type process struct {
	command *exec.Cmd
	// orders is buffered, so that a child that has stopped reading cannot block the parent.
	orders chan order
}

// news is a report from a child, or the child's end.
type news struct {
	from protocol.Role
	report
	// answer is a move that has been made for the child.
	answer *answer
	exited bool
	// how is the exit status, in words.
	how string
}

func spawn(role protocol.Role, scratch string, stderr io.Writer, inbox chan<- news) (*process, error) {
	binary, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{command: exec.Command(binary, ChildCommand, string(role)), orders: make(chan order, 2*maxWindow)}
	p.command.Stderr = stderr
	stdin, err := p.command.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := p.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.command.Start(); err != nil {
		return nil, fmt.Errorf("start the %s's process: %w", role, err)
	}
	// A write fails only if the child is dead, which the reader reports.
	orders := gob.NewEncoder(stdin)
	_ = orders.Encode(order{Scratch: scratch})
	go func() {
		for o := range p.orders {
			_ = orders.Encode(o)
		}
	}()
	go func() {
		for reports := json.NewDecoder(stdout); ; {
			var r report
			if reports.Decode(&r) != nil {
				break
			}
			inbox <- news{from: role, report: r}
		}
		_ = p.command.Wait() // the state says the same
		inbox <- news{from: role, exited: true, how: p.command.ProcessState.String()}
	}()
	return p, nil
}
