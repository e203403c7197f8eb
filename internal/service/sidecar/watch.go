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
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/store"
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
	Problems []string `json:"problems,omitempty"`
	Notices  []string `json:"notices,omitempty" doc:"How each column was read."`
}

// watchedState is what is known of the last version that was accepted.
type watchedState struct {
	EndsInNewline bool `json:"ends_in_newline"`
	Items         int  `json:"items"`
}

// fileState tells one version of the file, and of the partners that it may name, from another.
type fileState struct {
	info     fs.FileInfo // nil if there is no file
	partners string
}

func (a fileState) equal(b fileState) bool {
	return a.partners == b.partners &&
		(a.info == nil && b.info == nil || a.info != nil && b.info != nil && store.SameVersion(a.info, b.info))
}

// watcher follows the item file. One goroutine at a time owns it.
type watcher struct {
	sidecar  *sidecar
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
	if info, err := os.Stat(w.sidecar.Watch); err == nil {
		state.info = info
	}
	return state
}

func (w *watcher) loadAtStart(ctx context.Context) {
	if w.sidecar.Watch == "" {
		return
	}
	w.previous = w.look()
	info := w.previous.info
	if info == nil || time.Since(info.ModTime()) >= watchInterval || queue.Pause(ctx, watchInterval, nil) {
		w.poll()
	}
}

func (w *watcher) follow(ctx context.Context) {
	for w.sidecar.Watch != "" && queue.Pause(ctx, watchInterval, nil) {
		w.poll()
	}
}

var errStillChanging = errors.New("the file changed while it was read")

func (w *watcher) poll() {
	state := w.look()
	resting, again := state.equal(w.previous), w.read != nil && w.read.equal(state)
	last := w.sidecar.watchStatus.Load()
	if w.previous = state; !resting || again && (last.Accepted || time.Now().Before(w.retryAt)) {
		return
	}
	if !again {
		w.retryIn = watchInterval
	}
	status := &WatchStatus{File: w.sidecar.Watch, CheckedAt: time.Now().UTC()}
	err := w.load(state, status)
	problems := discreetProblems(err)
	switch {
	case errors.Is(err, errStillChanging):
		return
	case err == nil:
		status.Accepted = true
		w.sidecar.metrics.loads.WithLabelValues("accepted").Inc()
		w.sidecar.Log.Info().Str("file", w.sidecar.Watch).Int("created", status.Created).Int("changed",
			status.Changed).Int("unchanged", status.Unchanged).Msg("read the item file")
	case len(problems) == 0:
		problems = read.Problems{read.Place{File: w.sidecar.Watch}.Problemf("its sheets cannot be stored: %v", err)}
		fallthrough
	default:
		status.Problems = strings.Split(problems.Error(), "\n")
		w.retryIn = min(2*w.retryIn, time.Minute)
		if w.retryAt = time.Now().Add(w.retryIn); again && slices.Equal(status.Problems, last.Problems) {
			break
		}
		w.sidecar.metrics.loads.WithLabelValues("refused").Inc()
		w.sidecar.Log.Error().Str("file", w.sidecar.Watch).Strs("problems", status.Problems).
			Msg("refused the item file; nothing has changed")
	}
	w.read = &state
	w.sidecar.watchStatus.Store(status)
}

func (w *watcher) load(state fileState, status *WatchStatus) error {
	file, err := w.open(w.sidecar.Watch)
	if err != nil {
		return err
	}
	defer file.Close()
	options := w.sidecar.Reading
	options.WholeRows = true
	items, notices, err := w.sidecar.readItems(file, options)
	now := watchedState{EndsInNewline: w.endsInNewline(file), Items: len(items)}
	if !w.look().equal(state) {
		return errStillChanging
	} else if err != nil {
		return err
	}
	status.Notices = notices
	return w.sidecar.db.Update(func(tx *bolt.Tx) error {
		before, _, err := watchedFiles.Get(tx, w.sidecar.Watch)
		if w.sidecar.excuse(err) != nil {
			return err
		}
		// A figure cut short still reads as a number. Only the missing line end gives it away.
		if before.EndsInNewline && !now.EndsInNewline {
			return read.Place{File: w.sidecar.Watch}.Errorf("stops in the middle of a line, unlike its last version, " +
				"so it may be half written; end it with a line break")
		}
		if now.Items < before.Items {
			w.sidecar.Log.Warn().Int("before", before.Items).Int("now", now.Items).
				Msg("the item file has fewer items than before; the others keep their sheets")
		}
		if status.Changes, err = w.sidecar.storeItems(tx, items); err != nil {
			return err
		}
		return watchedFiles.Put(tx, w.sidecar.Watch, now)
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
