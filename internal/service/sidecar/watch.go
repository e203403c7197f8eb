package sidecar

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// watchInterval is also how long a file must rest before it is read. Polling
// works on network shares and container mounts, where notifications do not.
const watchInterval = 500 * time.Millisecond

// WatchStatus is how the watched file was last read.
type WatchStatus struct {
	File      string    `json:"file"`
	CheckedAt time.Time `json:"checked_at"`
	Accepted  bool      `json:"accepted" doc:"False if this version of the file changed nothing, for its problems."`
	Changes
	Removed  int      `json:"removed,omitempty" doc:"Deliveries that the file's days no longer have."`
	Problems []string `json:"problems,omitempty"`
	Notices  []string `json:"notices,omitempty" doc:"How each column was read."`
}

// watchedState is what is known of the last version that was accepted.
type watchedState struct {
	EndsInNewline bool `json:"ends_in_newline"`
	Items         int  `json:"items"`
	// These are the dates of a file of deliveries.
	First protocol.Day `json:"first,omitzero"`
	Last  protocol.Day `json:"last,omitzero"`
}

// fileState tells one version of the file, and of the partners that it may name, from another.
type fileState struct {
	info     fs.FileInfo // nil if there is no file
	partners string
	// sheets is their revision, for a file whose lines are matched with them.
	sheets uint64
}

func (a fileState) equal(b fileState) bool {
	return a.partners == b.partners && a.sheets == b.sheets &&
		(a.info == nil && b.info == nil || a.info != nil && b.info != nil && store.SameVersion(a.info, b.info))
}

// storing puts what a file has given into the store. It is told of the last version, and returns this one's state.
type storing func(tx *bolt.Tx, before watchedState, status *WatchStatus) (watchedState, error)

// watcher follows a file. One goroutine at a time owns it, though any may read its status.
type watcher struct {
	sidecar *sidecar
	// path is empty if there is no such file. noun is what the log calls it.
	path, noun string
	parse      func(*read.File) (storing, error)
	loads      func() *prometheus.CounterVec
	status     atomic.Pointer[WatchStatus]

	previous fileState
	open     func(path string) (*read.File, error)
	// read is the last version that was accepted or refused. A refused one is read again at retryAt,
	// since a lock, a permission or a share that is away leaves no trace in a file's state.
	read    *fileState
	retryAt time.Time
	retryIn time.Duration
}

func (w *watcher) look() fileState {
	state := fileState{partners: strings.Join(w.sidecar.partnerNames(), " ")}
	if w != w.sidecar.watcher {
		state.sheets = w.sidecar.sheetRevision.Load()
	}
	if info, err := os.Stat(w.path); err == nil {
		state.info = info
	}
	return state
}

func (w *watcher) loadAtStart(ctx context.Context) {
	if w.path == "" {
		return
	}
	w.previous = w.look()
	info := w.previous.info
	if info == nil || time.Since(info.ModTime()) >= watchInterval || queue.Pause(ctx, watchInterval, nil) {
		w.poll()
	}
}

func (w *watcher) follow(ctx context.Context) {
	for w.path != "" && queue.Pause(ctx, watchInterval, nil) {
		w.poll()
	}
}

var errStillChanging = errors.New("the file changed while it was read")

func (w *watcher) poll() {
	state := w.look()
	resting, again := state.equal(w.previous), w.read != nil && w.read.equal(state)
	last := w.status.Load()
	if w.previous = state; !resting || again && (last.Accepted || time.Now().Before(w.retryAt)) {
		return
	}
	if !again {
		w.retryIn = watchInterval
	}
	status := &WatchStatus{File: w.path, CheckedAt: time.Now().UTC()}
	err := w.load(state, status)
	problems := discreetProblems(err)
	switch {
	case errors.Is(err, errStillChanging):
		return
	case err == nil:
		status.Accepted = true
		w.loads().WithLabelValues("accepted").Inc()
		w.sidecar.Log.Info().Str("file", w.path).Int("created", status.Created).Int("changed", status.Changed).
			Int("removed", status.Removed).Int("unchanged", status.Unchanged).Msg("read the " + w.noun)
		if strings.Contains(strings.Join(status.Notices, "\n"), "warning:") {
			w.sidecar.Log.Warn().Str("file", w.path).
				Msg("the " + w.noun + " was read with warnings, which the status lists")
		}
	case len(problems) == 0:
		problems = read.Problems{read.Place{File: w.path}.Problemf("it cannot be stored: %v", err)}
		fallthrough
	default:
		status.Problems = strings.Split(problems.Error(), "\n")
		w.retryIn = min(2*w.retryIn, time.Minute)
		if w.retryAt = time.Now().Add(w.retryIn); again && slices.Equal(status.Problems, last.Problems) {
			break
		}
		w.loads().WithLabelValues("refused").Inc()
		w.sidecar.Log.Error().Str("file", w.path).Strs("problems", status.Problems).
			Msg("refused the " + w.noun + "; nothing has changed")
	}
	w.read = &state
	w.status.Store(status)
}

func (w *watcher) load(state fileState, status *WatchStatus) error {
	file, err := w.open(w.path)
	if err != nil {
		return err
	}
	defer file.Close()
	put, err := w.parse(file)
	endsInNewline := w.endsInNewline(file)
	if !w.look().equal(state) {
		return errStillChanging
	} else if err != nil {
		return err
	}
	return w.sidecar.db.Update(func(tx *bolt.Tx) error {
		before, _, err := watchedFiles.Get(tx, w.path)
		if w.sidecar.excuse(err) != nil {
			return err
		}
		// A figure cut short still reads as a number. Only the missing line end gives it away.
		if before.EndsInNewline && !endsInNewline {
			return read.Place{File: w.path}.Errorf("stops in the middle of a line, unlike its last version, " +
				"so it may be half written; end it with a line break")
		}
		now, err := put(tx, before, status)
		if now.EndsInNewline = endsInNewline; err != nil {
			return err
		}
		return watchedFiles.Put(tx, w.path, now)
	})
}

// endsInNewline is true of formats that cannot be cut short unnoticed.
func (w *watcher) endsInNewline(file *read.File) bool {
	if table.IsWorkbook(file) || strings.EqualFold(filepath.Ext(file.Name), ".json") {
		return true
	}
	const widestCharacter = 4
	// an error means no line end
	tail, _ := io.ReadAll(io.NewSectionReader(file.Bytes(), max(file.Size-widestCharacter, 0), widestCharacter))
	tail = slices.DeleteFunc(tail, func(b byte) bool { return b == 0 || b == 0x1a })
	return len(tail) > 0 && (tail[len(tail)-1] == '\n' || tail[len(tail)-1] == '\r')
}
