package sidecar

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// problem returns the API's answer to an error.
func (s *sidecar) problem(err error) error {
	refusal, refused := errors.AsType[*protocol.Refusal](err)
	_, isProblem := errors.AsType[huma.StatusError](err)
	switch problems := discreetProblems(err); {
	case isProblem:
		return err
	case len(problems) > 0:
		return refuseInput(problems)
	case errors.Is(err, agent.ErrNotFound), errors.Is(err, webhook.ErrNotFound):
		return huma.Error404NotFound(err.Error())
	case refused && refusal.Code == protocol.Malformed:
		return huma.Error422UnprocessableEntity(refusal.Detail)
	case errors.Is(err, webhook.ErrConflict):
		return huma.Error409Conflict(err.Error())
	case errors.Is(err, store.ErrFormat):
		return huma.Error503ServiceUnavailable(err.Error())
	case errors.Is(err, agent.ErrNotYet):
		return huma.Error503ServiceUnavailable("this party signs only once it has read the ledger, which tells it " +
			"what stands and how much capacity is left; try again when the coordinator can be reached")
	case refused:
		return huma.Error409Conflict(refusal.Detail)
	case errors.Is(err, agent.ErrLoss), errors.Is(err, agent.ErrNotPartner):
		return huma.Error422UnprocessableEntity(err.Error())
	case errors.Is(err, errTooManyOpen):
		full := huma.Error429TooManyRequests(fmt.Sprintf(
			"the limit is %d open negotiations (--max-open); wait for some to end, or withdraw them", s.MaxOpen))
		return huma.ErrorWithHeaders(full, http.Header{"Retry-After": {"1"}})
	}
	s.Log.Error().Err(err).Msg("a request failed")
	return huma.Error503ServiceUnavailable("the sidecar could not read or write its store; see its log, and try again")
}

// problemsIn lists an input error's problems. They quote the file, so they are for whoever has it in hand.
func problemsIn(err error) (problems read.Problems) {
	if joined, isJoined := err.(interface{ Unwrap() []error }); isJoined {
		for _, part := range joined.Unwrap() {
			problems = append(problems, problemsIn(part)...)
		}
		return problems
	}
	problems, _ = errors.AsType[read.Problems](err)
	return problems
}

// discreetProblems lists them without any figure from a cost sheet.
func discreetProblems(err error) (problems read.Problems) {
	for _, problem := range problemsIn(err) {
		problems = append(problems, problem.Discreet())
	}
	return problems
}

// refuseInput takes at least one problem.
func refuseInput(problems read.Problems) error {
	details := make([]error, len(problems))
	for i, p := range problems {
		details[i] = &huma.ErrorDetail{
			Location: strings.TrimSuffix(fmt.Sprintf("line %d: %s", p.Line, p.Field), ": "), Message: p.Message,
		}
	}
	return huma.Error422UnprocessableEntity("nothing was stored; "+problems[0].String(), details...)
}

func writeProblem(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	// the client has gone
	_ = json.NewEncoder(w).Encode(huma.ErrorModel{Title: http.StatusText(status), Status: status, Detail: detail})
}

// hideValues keeps a refused body, which may be a cost sheet, out of the error.
func hideValues(_ huma.Context, _ string, body any) (any, error) {
	if problem, isProblem := body.(*huma.ErrorModel); isProblem {
		for _, detail := range problem.Errors {
			detail.Value = nil
		}
	}
	return body, nil
}
