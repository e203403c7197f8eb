package console

import (
	"crypto/rand"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

// maxFileBytes is the API's own limit.
const maxFileBytes = 16 << 20

// upload is a file that waits in its session, and nowhere else, until it is confirmed.
type upload struct {
	ID, Name string
	Kind     *fileKind
	content  []byte
}

// fileKind is something that can be uploaded.
type fileKind struct {
	Name, Title, Help string
	route             string
	options           []option
	// preview makes a dry run. store returns a sentence on what it has done.
	preview func(v *visit, path string, content []byte) (preview, error)
	store   func(v *visit, path string, content []byte) (string, error)
}

var fileKinds = []*fileKind{&itemFiles}

// option is a field for the flag of that name, which the reader's messages may ask for.
type option struct {
	Name, Label, Example string
	Choices              []string
	// Repeats is set if it takes a value on each line.
	Repeats bool
	Value   string
}

var tableOptions = []option{
	{Name: "where", Label: "Only some rows", Example: "Warehouse=North", Repeats: true},
	{Name: "sheet", Label: "The workbook's sheet", Example: "its name or number"},
	{Name: "decimal", Label: "Decimal mark", Choices: []string{"point", "comma"}},
	{Name: "encoding", Label: "Encoding", Example: "shift_jis"},
}

// preview is how a file would be taken.
type preview struct {
	Problems []sidecar.LineProblem
	// Reading says how the columns were read.
	Reading  []string
	Totals   []report.Total
	Warnings []string
	Tables   []titledSheet
}

type titledSheet struct {
	Title string
	Sheet report.Sheet
}

type previewView struct {
	*upload
	preview
	Options    []option
	HasOptions bool
	// StoreURL holds the options that were previewed, whatever has been typed since.
	StoreURL string
}

func (v *visit) fileForms() error { return v.showFileForms(nil) }

func (v *visit) showFileForms(refused error) error {
	kinds := fileKinds
	if !v.mayApprove() {
		kinds = nil
	}
	return show(v, frame{Title: "Upload", Tab: "files", refused: refused}, "files", kinds)
}

func (v *visit) receiveFile() error {
	i := slices.IndexFunc(fileKinds, func(kind *fileKind) bool { return kind.Name == v.r.PathValue("kind") })
	if i < 0 {
		return errNoPage
	}
	if !v.mayApprove() { // the API would refuse it too, but only after it has been kept
		return &refusal{http.StatusForbidden, "your token may only read"}
	}
	file := &upload{ID: rand.Text(), Kind: fileKinds[i]}
	if err := v.readFile(file); err != nil {
		return v.showFileForms(err)
	}
	v.session.upload.Store(file)
	http.Redirect(v.w, v.r, file.URL(), http.StatusSeeOther)
	return nil
}

func (u *upload) URL() string { return home + "files/" + u.Kind.Name + "/" + u.ID }

// readFile takes the form's one part as a stream, so that no copy of it lands on disk.
func (v *visit) readFile(file *upload) error {
	errNoFile := badInput("choose a file first")
	parts, err := v.r.MultipartReader()
	if err != nil {
		return errNoFile
	}
	part, err := parts.NextPart()
	if err != nil || part.FileName() == "" {
		return errNoFile
	}
	file.Name = part.FileName()
	file.content, err = io.ReadAll(io.LimitReader(part, maxFileBytes))
	switch {
	case err != nil:
		return badInput("the file did not arrive whole; try again")
	case len(file.content) == maxFileBytes:
		// A browser that is still sending would show a broken connection, and not this answer.
		_, _ = io.CopyN(io.Discard, part, 32*maxFileBytes)
		return &refusal{http.StatusRequestEntityTooLarge, "the file must be smaller than 16 MiB; split it"}
	case len(file.content) == 0:
		return badInput("the file is empty")
	}
	return nil
}

var errUploadGone = &refusal{
	http.StatusNotFound, "that file is no longer waiting: it has been stored, or another has taken its place",
}

// waitingFile returns the file in the path, its options as the query fills them, and those as the API takes them.
func (v *visit) waitingFile() (file *upload, options []option, query url.Values, err error) {
	if file = v.session.upload.Load(); file == nil || file.ID != v.r.PathValue("id") {
		return nil, nil, nil, errUploadGone
	}
	options, query = slices.Clone(file.Kind.options), url.Values{}
	for i, o := range options {
		options[i].Value = v.r.URL.Query().Get(o.Name)
		for value := range strings.Lines(options[i].Value) {
			if value = asTyped(o.Name, value); value != "" {
				query.Add("option", o.Name+"="+value)
			}
		}
	}
	return file, options, query, nil
}

// asTyped also takes a value that was copied from a message, with its flag and a shell's quotes.
func asTyped(flag, value string) string {
	value = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(value), "--"+flag+" "))
	if len(value) > 1 && value[0] == value[len(value)-1] && strings.ContainsAny(value[:1], `'"`) {
		return value[1 : len(value)-1]
	}
	return value
}

func (v *visit) previewFile() error { return v.showPreview(nil) }

func (v *visit) showPreview(refused error) error {
	file, options, query, err := v.waitingFile()
	if err != nil {
		return v.showFileForms(err)
	}
	view := previewView{
		upload: file, Options: options, HasOptions: len(query) > 0, StoreURL: file.URL() + "?" + v.r.URL.Query().Encode(),
	}
	query.Set("dry_run", "true")
	view.preview, err = file.Kind.preview(v, file.Kind.route+"?"+query.Encode(), file.content)
	if bad, isRefusal := errors.AsType[*refusal](err); isRefusal && bad.status == http.StatusUnprocessableEntity {
		view.Problems = []sidecar.LineProblem{{Message: bad.text}}
	} else if err != nil {
		return err
	}
	for i, notice := range view.Reading { // the API knows the file only as the body of a request
		view.Reading[i] = strings.TrimSpace(strings.TrimPrefix(notice, "body:"))
	}
	return show(v, frame{Title: "Preview", Tab: "files", refused: refused}, "preview", view)
}

func (v *visit) storeFile() error {
	file, _, query, err := v.waitingFile()
	if err != nil {
		return v.showFileForms(err)
	}
	done, err := file.Kind.store(v, file.Kind.route+"?"+query.Encode(), file.content)
	if err != nil {
		return v.showPreview(err)
	}
	v.session.upload.CompareAndSwap(file, nil)
	v.console.log.Info().Str("by", v.caller.Name).Str("kind", file.Kind.Name).Msg("stored a file from the console")
	return v.finish(home+"files", outcome{Done: done})
}
