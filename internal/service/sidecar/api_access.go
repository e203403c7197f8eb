package sidecar

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
)

// Caller is whom a token stands for, and at which party.
type Caller struct {
	folder.Holder
	Party string        `json:"party"`
	Role  protocol.Role `json:"role" enum:"buyer,vendor"`
}

type holderKey struct{}

func (s *sidecar) addCallerRoute(api huma.API) {
	route(s, api, huma.Operation{
		OperationID: "get-caller", Method: http.MethodGet, Path: "/v1/caller",
		Summary: "See whose token this is, and what it may do",
	}, func(ctx context.Context, _ *struct{}) (*body[Caller], error) {
		holder, _ := ctx.Value(holderKey{}).(folder.Holder)
		return &body[Caller]{Caller{holder, s.Folder.Identity.Name, s.role}}, nil
	})
}

// identify returns the holder of the request's token, if it has one that counts.
func (s *sidecar) identify(r *http.Request) (folder.Holder, bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); !strings.EqualFold(scheme, "Bearer") {
		return folder.Holder{}, false
	}
	given, own := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(s.token))
	if subtle.ConstantTimeCompare(given[:], own[:]) == 1 {
		return folder.Holder{Name: folder.TokenFile, Right: folder.MayOperate}, true
	}
	holder, err := s.Folder.HolderOf(token)
	if err != nil && !errors.Is(err, folder.ErrUnknownToken) {
		s.Log.Warn().Err(err).Msg("refused a token whose file cannot be read")
	}
	return holder, err == nil
}

// rightFor returns what a request needs. The operator's routes give out a secret, lose an event or fill the disk.
func rightFor(method, pattern string) folder.Right {
	switch pattern {
	case "POST /v1/store-copy", "POST /v1/webhooks/{id}/rotate", "POST /v1/webhooks/{id}/skip":
		return folder.MayOperate
	}
	if method == http.MethodGet || method == http.MethodHead {
		return folder.MayRead
	}
	return folder.MayApprove
}

func whyForbidden(holder folder.Holder) string {
	if holder.Right == folder.MayRead {
		return fmt.Sprintf("the token of %s may only read", holder.Name)
	}
	return fmt.Sprintf("this needs the folder's api-token, and not the token of %s", holder.Name)
}

// actingAs has every decision that the request makes recorded under the holder's name.
func actingAs(holder folder.Holder, r *http.Request) *http.Request {
	return r.WithContext(agent.DecidedBy(context.WithValue(r.Context(), holderKey{}, holder), holder.Name))
}
