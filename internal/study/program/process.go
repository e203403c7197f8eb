package program

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	mostLineBytes = 64 << 10
	mostLogBytes  = 64 << 10
	// farewell is how long a program gets to exit by itself after the end.
	farewell = time.Second
)

// process is a running program, with everything that it starts.
type process struct {
	in, out, errs *os.File
	lines         *bufio.Scanner
	// exited closes when the program and its children are gone. status is set by then.
	exited chan struct{}
	status *os.ProcessState
	// logged closes when standard error has been read. lastWords is its end.
	logged    chan struct{}
	lastWords []byte
	// abort kills the process, and ends any read or write that is waiting. Any goroutine may call it.
	abort func()
}

func start(words []string, log io.Writer) (*process, error) {
	// These are our own pipes, since Wait would close those of package exec before all is read.
	childIn, in, inErr := os.Pipe()
	out, childOut, outErr := os.Pipe()
	errs, childErrs, errsErr := os.Pipe()
	defer closeAll(childIn, childOut, childErrs)
	command := exec.Command(words[0], words[1:]...)
	command.Stdin, command.Stdout, command.Stderr = childIn, childOut, childErrs
	var killAll func()
	err := cmp.Or(inErr, outErr, errsErr)
	if err == nil {
		killAll, err = startGroup(command)
	}
	if err != nil {
		closeAll(in, out, errs)
		return nil, fmt.Errorf("could not be started: %w", err)
	}
	kill := sync.OnceFunc(func() {
		killAll()
		_ = command.Process.Kill() // in case it has left its group
	})
	p := &process{
		in: in, out: out, errs: errs, lines: bufio.NewScanner(out),
		exited: make(chan struct{}), logged: make(chan struct{}),
		abort: func() {
			closeAll(in, out)
			kill()
		},
	}
	p.lines.Buffer(nil, mostLineBytes)
	go p.readLog(log)
	go func() {
		_ = command.Wait() // the state says the same
		kill()             // its children would keep the pipes open
		p.status = command.ProcessState
		close(p.exited)
	}()
	return p, nil
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close() // it may be nil, or closed already
	}
}

func (p *process) readLog(log io.Writer) {
	defer close(p.logged)
	const kept = 1024
	buffer, room := make([]byte, 4096), mostLogBytes
	for {
		n, err := p.errs.Read(buffer)
		if shown := min(n, room); log != nil && shown > 0 {
			_, _ = log.Write(buffer[:shown]) // a log that fails is no reason to forfeit
			room -= shown
		}
		p.lastWords = append(p.lastWords, buffer[:n]...)
		if p.lastWords = p.lastWords[max(len(p.lastWords)-kept, 0):]; err != nil {
			return
		}
	}
}

// send reports false if the process was aborted before it took the line. One that has
// merely stopped reading may have answered all the same, so the next read is left to judge it.
func (p *process) send(line []byte) bool {
	_, err := p.in.Write(append(line, '\n'))
	return !errors.Is(err, os.ErrClosed)
}

// receive returns the next line that is not blank. The context must abort the process when it ends.
func (p *process) receive(ctx context.Context) ([]byte, error) {
	for p.lines.Scan() && p.lines.Err() == nil {
		if line := bytes.TrimSpace(p.lines.Bytes()); len(line) > 0 {
			return line, nil
		}
	}
	if errors.Is(p.lines.Err(), bufio.ErrTooLong) {
		return nil, fmt.Errorf("flooded its output with a line of more than %d KiB", mostLineBytes>>10)
	}
	if <-p.exited; ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	p.close()
	ended := fmt.Sprintf("ended without a move (%s)", p.status)
	if said := bytes.TrimSpace(p.lastWords); len(said) > 0 {
		return nil, fmt.Errorf("%s, saying %.200q", ended, said[bytes.LastIndexByte(said, '\n')+1:])
	}
	return nil, errors.New(ended)
}

// dismiss sends a last line, and gives the program a moment to exit.
func (p *process) dismiss(line []byte) {
	defer time.AfterFunc(farewell, p.abort).Stop()
	p.send(line)
	closeAll(p.in)
	<-p.exited
}

// close returns when nothing is left of the process.
func (p *process) close() {
	p.abort()
	<-p.exited
	select {
	case <-p.logged:
	case <-time.After(farewell): // something that left the group holds the pipe
	}
	closeAll(p.errs)
	<-p.logged
}
