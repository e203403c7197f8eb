package report

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress draws a bar on a terminal, once a run has taken long enough to need one.
type Progress struct {
	out         io.Writer // nil if it is no terminal
	label       string
	total, done int
	started     time.Time
	bar         *progressbar.ProgressBar
}

// NewProgress counts up to total, and draws nothing unless stderr is a terminal.
func NewProgress(stderr io.Writer, label string, total int) *Progress {
	p := &Progress{label: label, total: total, started: time.Now()}
	if IsTerminal(stderr) && total > 1 {
		p.out = stderr
	}
	return p
}

// IsTerminal reports whether a person is likely to watch the stream.
func IsTerminal(stream io.Writer) bool {
	file, isFile := stream.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// Step counts one piece of work.
func (p *Progress) Step() {
	const patience = 300 * time.Millisecond
	if p.done++; p.out == nil || p.done%(p.total/1000+1) != 0 {
		return
	}
	if p.bar == nil && time.Since(p.started) > patience {
		p.bar = progressbar.NewOptions(p.total, progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	if p.bar != nil {
		_ = p.bar.Set(p.done) // a bar that cannot be drawn must not stop the work
	}
}

// Clear removes the bar for good.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	p.bar, p.out = nil, nil
}
