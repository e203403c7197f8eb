package console

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/internal/service/sidecar"
)

// response takes the API's answer.
type response struct {
	status int
	header http.Header
	bytes.Buffer
}

func (r *response) Header() http.Header    { return r.header }
func (r *response) WriteHeader(status int) { r.status = status }

// request calls the API with the session's token. Any answer but a success is a [*refusal].
func (v *visit) request(method, path string, content []byte) (*response, error) {
	request, err := http.NewRequestWithContext(v.r.Context(), method, path, bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+v.session.token)
	answer := &response{status: http.StatusOK, header: http.Header{}}
	if v.console.api.ServeHTTP(answer, request); answer.status/100 == 2 {
		return answer, nil
	}
	var problem huma.ErrorModel
	if json.Unmarshal(answer.Bytes(), &problem) != nil { // a path such as ".." is only redirected
		return nil, errNoPage
	}
	refused, reasons := refuse(answer.status, ""), []string{problem.Detail}
	for _, detail := range problem.Errors {
		refused.problems = append(refused.problems, problemOf(detail))
		if !strings.Contains(problem.Detail, detail.Message) {
			reasons = append(reasons, strings.TrimPrefix(detail.Location+": "+detail.Message, ": "))
		}
	}
	refused.text = strings.Join(reasons, "; ")
	return nil, refused
}

// problemOf reads a place such as "line 3: Quantity".
func problemOf(detail *huma.ErrorDetail) sidecar.LineProblem {
	problem := sidecar.LineProblem{Field: detail.Location, Message: detail.Message}
	if _, err := fmt.Sscanf(detail.Location, "line %d", &problem.Line); err == nil {
		_, problem.Field, _ = strings.Cut(detail.Location, ": ")
	}
	return problem
}

func call[Out any](v *visit, method, path string, content []byte) (out Out, err error) {
	answer, err := v.request(method, path, content)
	if err == nil {
		err = json.Unmarshal(answer.Bytes(), &out)
	}
	return out, err
}

func get[Out any](v *visit, path string) (Out, error) { return call[Out](v, http.MethodGet, path, nil) }

func post[Out, In any](v *visit, path string, in In) (out Out, err error) {
	content, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	return call[Out](v, http.MethodPost, path, content)
}
