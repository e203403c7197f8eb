package sidecar

import (
	"bytes"
	"cmp"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/protocol"
)

// AgreementPage is a page of agreements.
type AgreementPage struct {
	Agreements []Agreement `json:"agreements"`
	Next       *string     `json:"next"`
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
		Description: "A contract has an entry for each line, all with its id and version 2.",
	}, s.listAgreements)
	route(s, api, huma.Operation{
		OperationID: "get-agreement", Method: http.MethodGet, Path: all + "/{id}",
		Summary: "Get exactly what was signed, for jointlot verify",
	}, s.getAgreement)
	s.addLifeRoutes(api)
	s.addStatementRoutes(api)
	s.addDeliveryRoutes(api)
	s.addExport(api, "csv")
	s.addExport(api, "xlsx")
}

func (s *sidecar) listAgreements(_ context.Context, in *struct {
	Paging
	AgreementFilter
},
) (*body[AgreementPage], error) {
	after, err := in.afterKey()
	if err != nil {
		return nil, err
	}
	out := &body[AgreementPage]{AgreementPage{Agreements: []Agreement{}}}
	return out, s.db.View(func(tx *bolt.Tx) error {
		return s.eachAgreement(tx, in.AgreementFilter, after, func(a *Agreement, place string) (bool, error) {
			if len(out.Body.Agreements) == in.Limit {
				out.Body.Next = encodeCursor(after)
				return false, nil
			}
			out.Body.Agreements, after = append(out.Body.Agreements, *a), place
			return true, nil
		})
	})
}

func (s *sidecar) getAgreement(_ context.Context, in *NegotiationPath) (*body[protocol.Agreement], error) {
	return withAgreement(s, s.db.View, in.ID, s.wholeAgreement)
}

func (s *sidecar) addExport(api huma.API, extension string) {
	route(s, api, huma.Operation{
		OperationID: "export-agreements-" + extension, Method: http.MethodGet, Path: "/v1/agreements." + extension,
		Summary: "Export all agreements as " + extension,
	}, func(_ context.Context, filter *AgreementFilter) (*download, error) {
		var content bytes.Buffer
		err := s.db.View(func(tx *bolt.Tx) error {
			var needs Needs
			err := s.eachAgreement(tx, *filter, "", func(a *Agreement, _ string) (bool, error) {
				needs.Add(a)
				return true, nil
			})
			if err != nil {
				return err
			}
			writer, err := AgreementLayout(needs).Writer(extension, &content)
			if err != nil {
				return err
			}
			err = s.eachAgreement(tx, *filter, "", func(a *Agreement, _ string) (bool, error) {
				return true, writer.Write(a)
			})
			return cmp.Or(err, writer.Close())
		})
		disposition := `attachment; filename="agreements.` + extension + `"`
		return &download{contentTypes[extension], disposition, content.Bytes()}, err
	})
}
