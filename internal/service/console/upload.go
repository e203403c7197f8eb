package console

import (
	"crypto/rand"
	"errors"
	"io"
	"mime/multipart"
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
	// Parameters say what the file stands for, and are asked for with it. The options say how to read it.
	Parameters, options []option
	// preview makes a dry run. store returns a sentence on what it has done.
	preview func(v *visit, query url.Values, content []byte) (preview, error)
	store   func(v *visit, query url.Values, content []byte) (string, error)
}

var fileKinds = []*fileKind{&itemFiles, &deliveryFiles}

// option is a field for the API's parameter of that name, or for the flag that the reader's messages may ask for.
type option struct {
	Name, Label, Hint, Example string
	// Input is the field's type, unless it is text.
	Input   string
	Choices []string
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
	Lead     string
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
	Parameters, Options []option
	HasOptions          bool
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
		return refuse(http.StatusForbidden, "your token may only read")
	}
	file := &upload{ID: rand.Text(), Kind: fileKinds[i]}
	parameters, err := v.readFile(file)
	if err != nil {
		return v.showFileForms(err)
	}
	v.session.upload.Store(file)
	http.Redirect(v.w, v.r, strings.TrimSuffix(file.URL()+"?"+parameters.Encode(), "?"), http.StatusSeeOther)
	return nil
}

func (u *upload) URL() string { return home + "files/" + u.Kind.Name + "/" + u.ID }

// readFile takes the form as a stream, so that no copy of it lands on disk. It returns the fields before the file.
func (v *visit) readFile(file *upload) (url.Values, error) {
	const longestField = 200
	parts, err := v.r.MultipartReader()
	fields := url.Values{}
	for i := 0; err == nil && i <= len(file.Kind.Parameters); i++ {
		var part *multipart.Part
		if part, err = parts.NextPart(); err != nil {
			break
		} else if part.FileName() != "" {
			return fields, file.read(part)
		}
		var value []byte
		if value, err = io.ReadAll(io.LimitReader(part, longestField)); len(value) > 0 {
			fields.Set(part.FormName(), string(value))
		}
	}
	return nil, badInput("choose a file first")
}

func (u *upload) read(part *multipart.Part) (err error) {
	u.Name = part.FileName()
	u.content, err = io.ReadAll(io.LimitReader(part, maxFileBytes))
	switch {
	case err != nil:
		return badInput("the file did not arrive whole; try again")
	case len(u.content) == maxFileBytes:
		// A browser that is still sending would show a broken connection, and not this answer.
		_, _ = io.CopyN(io.Discard, part, 32*maxFileBytes)
		return refuse(http.StatusRequestEntityTooLarge, "the file must be smaller than 16 MiB; split it")
	case len(u.content) == 0:
		return badInput("the file is empty")
	}
	return nil
}

var errUploadGone = refuse(http.StatusNotFound,
	"that file is no longer waiting: it has been stored, or another has taken its place")

// waitingFile returns the file in the path, and the query's fields as the API takes them.
func (v *visit) waitingFile() (*upload, url.Values, error) {
	file, query := v.session.upload.Load(), url.Values{}
	if file == nil || file.ID != v.r.PathValue("id") {
		return nil, nil, errUploadGone
	}
	for _, p := range v.filled(file.Kind.Parameters) {
		if value := strings.TrimSpace(p.Value); value != "" {
			query.Set(p.Name, value)
		}
	}
	for _, o := range v.filled(file.Kind.options) {
		for value := range strings.Lines(o.Value) {
			if value = asTyped(o.Name, value); value != "" {
				query.Add("option", o.Name+"="+value)
			}
		}
	}
	return file, query, nil
}

// filled gives fields the values that the query has for them.
func (v *visit) filled(fields []option) []option {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].Value = v.r.URL.Query().Get(fields[i].Name)
	}
	return fields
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
	file, query, err := v.waitingFile()
	if err != nil {
		return v.showFileForms(err)
	}
	view := previewView{
		upload: file, Parameters: v.filled(file.Kind.Parameters), Options: v.filled(file.Kind.options),
		HasOptions: query.Has("option"), StoreURL: file.URL() + "?" + v.r.URL.Query().Encode(),
	}
	query.Set("dry_run", "true")
	view.preview, err = file.Kind.preview(v, query, file.content)
	if bad, isRefusal := errors.AsType[*refusal](err); isRefusal && bad.status == http.StatusUnprocessableEntity {
		if view.Problems = bad.problems; len(view.Problems) == 0 {
			view.Problems = []sidecar.LineProblem{{Message: bad.text}}
		}
	} else if err != nil {
		return err
	}
	for i, notice := range view.Reading { // the API knows the file only as the body of a request
		view.Reading[i] = strings.TrimSpace(strings.TrimPrefix(notice, "body:"))
	}
	return show(v, frame{Title: "Preview", Tab: "files", refused: refused}, "preview", view)
}

func (v *visit) storeFile() error {
	file, query, err := v.waitingFile()
	if err != nil {
		return v.showFileForms(err)
	}
	done, err := file.Kind.store(v, query, file.content)
	if err != nil {
		return v.showPreview(err)
	}
	v.session.upload.CompareAndSwap(file, nil)
	v.console.log.Info().Str("by", v.caller.Name).Str("kind", file.Kind.Name).Msg("stored a file from the console")
	return v.finish(home+"files", outcome{Done: done})
}
