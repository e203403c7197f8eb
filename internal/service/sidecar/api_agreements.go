package sidecar

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"math"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/protocol"
)

// AgreementPage is a page of agreements.
type AgreementPage struct {
	Agreements []Agreement `json:"agreements"`
	Next       *string     `json:"next"`
}

// AgreementFilter narrows a list of agreements.
type AgreementFilter struct {
	Status string `query:"status" enum:"active,superseded,lapsed"`
	Item   string `query:"item"`
}

// AgreementColumns are the columns of exported agreements.
func AgreementColumns() []report.Column[Agreement] {
	return slices.Concat(export.Columns(signedPart), []report.Column[Agreement]{
		{Name: "status", Title: "Status", Text: func(a *Agreement) string { return a.Status }},
		{Name: "supersedes", Title: "Supersedes", Text: func(a *Agreement) string { return a.Supersedes }},
		{Name: "superseded_by", Title: "Superseded by", Text: func(a *Agreement) string { return a.SupersededBy }},
	})
}

func signedPart(a *Agreement) *protocol.Agreement { return &a.Agreement }

// NewAgreementsXLSX returns a writer of a workbook that can be verified.
func NewAgreementsXLSX(out io.Writer) (report.Writer[Agreement], error) {
	return report.NewXLSX(out, "Agreements", append(AgreementColumns(), export.ExactColumns(signedPart)...))
}

type download struct {
	ContentType string `header:"Content-Type"`
	Disposition string `header:"Content-Disposition"`
	Body        []byte
}

func (s *sidecar) addAgreementRoutes(api huma.API) {
	const all = "/v1/agreements"
	route(s, api, huma.Operation{
		OperationID: "list-agreements", Method: http.MethodGet, Path: all, Summary: "List agreements",
	},
		func(_ context.Context, in *struct {
			Paging
			AgreementFilter
		},
		) (*body[AgreementPage], error) {
			agreements, next, err := page(s, agreedOrder, in.Paging, in.pick)
			return &body[AgreementPage]{AgreementPage{agreements, next}}, err
		})
	route(s, api, huma.Operation{
		OperationID: "get-agreement", Method: http.MethodGet, Path: all + "/{id}",
		Summary: "Get exactly what was signed, for jointlot verify",
	},
		func(_ context.Context, in *NegotiationPath) (*body[protocol.Agreement], error) {
			record, _, err := cases.Read(s.db, s.caseID(in.ID))
			if record.agreement() == nil {
				return nil, cmp.Or[error](err, huma.Error404NotFound("no such agreement"))
			}
			return &body[protocol.Agreement]{*record.agreement()}, nil
		})
	s.addExport(api, "csv", "text/csv; charset=utf-8", func(out io.Writer) (report.Writer[Agreement], error) {
		return report.NewCSV(out, AgreementColumns()), nil
	})
	s.addExport(api, "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", NewAgreementsXLSX)
}

func (f AgreementFilter) pick(tx *bolt.Tx, _, id string) (Agreement, bool, error) {
	record, _, err := cases.Get(tx, id)
	if err != nil {
		return Agreement{}, false, err
	}
	a := describeAgreement(&record)
	return a, (f.Item == "" || f.Item == a.Item) && (f.Status == "" || f.Status == a.Status), nil
}

func (s *sidecar) addExport(
	api huma.API, extension, contentType string, newWriter func(io.Writer) (report.Writer[Agreement], error),
) {
	route(s, api, huma.Operation{
		OperationID: "export-agreements-" + extension, Method: http.MethodGet, Path: "/v1/agreements." + extension,
		Summary: "Export all agreements as " + extension,
	}, func(_ context.Context, filter *AgreementFilter) (*download, error) {
		var content bytes.Buffer
		writer, err := newWriter(&content)
		if err != nil {
			return nil, err
		}
		_, _, err = page(s, agreedOrder, Paging{Limit: math.MaxInt},
			func(tx *bolt.Tx, key, id string) (struct{}, bool, error) {
				a, picked, err := filter.pick(tx, key, id)
				if picked {
					err = writer.Write(&a)
				}
				return struct{}{}, false, err
			})
		if err = cmp.Or(err, writer.Close()); err != nil {
			return nil, err
		}
		return &download{contentType, `attachment; filename="agreements.` + extension + `"`, content.Bytes()}, nil
	})
}
