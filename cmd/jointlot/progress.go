package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress draws a bar on a terminal, once a run has taken long enough to need one.
type progress struct {
	out         io.Writer // nil if it is no terminal
	label       string
	total, done int
	started     time.Time
	bar         *progressbar.ProgressBar
}

func newProgress(stderr io.Writer, label string, total int) *progress {
	p := &progress{label: label, total: total, started: time.Now()}
	if isTerminal(stderr) && total > 1 {
		p.out = stderr
	}
	return p
}

func isTerminal(stream io.Writer) bool {
	file, isFile := stream.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

func (p *progress) step() {
	const patience = 300 * time.Millisecond
	if p.done++; p.out == nil || p.done%(p.total/1000+1) != 0 {
		return
	}
	if p.bar == nil && time.Since(p.started) > patience {
		p.bar = progressbar.NewOptions(p.total, progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription(p.label),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	if p.bar != nil {
		_ = p.bar.Set(p.done) // a bar that cannot be drawn must not stop the work
	}
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	p.bar, p.out = nil, nil
}
