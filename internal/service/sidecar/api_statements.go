package sidecar

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
)

// StatementPage is a page of statements.
type StatementPage struct {
	Statements []StatementSummary `json:"statements"`
	Next       *string            `json:"next"`
}

// StatementPath names a statement in a route.
type StatementPath struct {
	NegotiationPath
	From string `path:"from" doc:"The period's first day, such as 2027-01-15."`
}

type statementFilter struct {
	Paging
	Agreement string `query:"agreement"`
	Status    string `query:"status" enum:"settled,differs,awaiting_partner,awaiting_deliveries"`
}

var contentTypes = map[string]string{
	"csv": "text/csv; charset=utf-8", "json": "application/json", "html": "text/html; charset=utf-8",
	"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

func (s *sidecar) addStatementRoutes(api huma.API) {
	const one = "/v1/agreements/{id}/statements/{from}"
	route(s, api, huma.Operation{
		OperationID: "list-statements", Method: http.MethodGet, Path: "/v1/statements",
		Summary: "List the periods that a party has signed, by agreement and date",
	}, s.listStatements)
	route(s, api, huma.Operation{
		OperationID: "get-statement", Method: http.MethodGet, Path: one,
		Summary: "Get a statement's lines, and those on which the parties differ",
	}, func(_ context.Context, in *StatementPath) (*body[Statement], error) {
		statement, _, err := s.findStatement(in)
		return &body[Statement]{statement}, err
	})
	route(s, api, huma.Operation{
		OperationID: "export-statement", Method: http.MethodGet, Path: one + "/export",
		Summary: "Export a statement; once settled, jointlot verify checks it as JSON, CSV or XLSX",
	}, s.exportStatement)
}

func (s *sidecar) findStatement(in *StatementPath) (statement Statement, rows []settlement.Row, err error) {
	var from protocol.Day
	if err := from.UnmarshalText([]byte(in.From)); err != nil {
		return statement, nil, huma.Error422UnprocessableEntity(err.Error())
	}
	id := s.caseID(in.ID)
	err = s.db.View(func(tx *bolt.Tx) (err error) {
		statement, rows, err = s.statementOf(tx, id, from)
		return err
	})
	return statement, rows, err
}

func (s *sidecar) exportStatement(_ context.Context, in *struct {
	StatementPath
	Format string `query:"format" enum:"csv,xlsx,html,json" default:"csv" doc:"html is a page to print."`
},
) (*download, error) {
	statement, rows, err := s.findStatement(&in.StatementPath)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	writer, err := report.StatementLayout(0).Writer(in.Format, &content)
	if err == nil {
		err = errors.Join(report.WriteAll(writer, rows), writer.Close())
	}
	disposition := fmt.Sprintf(`attachment; filename="statement-%s-%s.%s"`, statement.Agreement, statement.From,
		in.Format)
	return &download{contentTypes[in.Format], disposition, content.Bytes()}, err
}

func (s *sidecar) listStatements(_ context.Context, in *statementFilter) (*body[StatementPage], error) {
	after, err := in.afterKey()
	prefix, out := "", &body[StatementPage]{StatementPage{Statements: []StatementSummary{}}}
	if err != nil {
		return nil, err
	} else if in.Agreement != "" {
		prefix = memoKey(s.caseID(in.Agreement), "")
	}
	return out, s.db.View(func(tx *bolt.Tx) error {
		keys := memos.In(tx).Cursor()
		if in.Status != "" {
			keys = statementsThat(in.Status).In(tx).Cursor()
		}
		key, _ := keys.Seek([]byte(max(after+"\x00", prefix)))
		for ; key != nil && bytes.HasPrefix(key, []byte(prefix)); key, _ = keys.Next() {
			m, _, err := memos.Get(tx, string(key))
			id, _, _ := strings.Cut(string(key), "\x00")
			if status := m.status(); s.excuse(err) != nil || status == "" || cmp.Or(in.Status, status) != status {
				continue
			}
			if len(out.Body.Statements) == in.Limit {
				out.Body.Next = encodeCursor(after)
				break
			}
			if record, err := agreed(tx, id); s.excuse(err) == nil && record != nil {
				out.Body.Statements, after = append(out.Body.Statements, s.summaryOf(tx, record, &m)), string(key)
			}
		}
		return nil
	})
}
