package sidecar

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/jointlot/jointlot/internal/service/webhook"
)

// WebhookPath names an endpoint in a route.
type WebhookPath struct {
	ID string `path:"id"`
}

// WebhookList is every endpoint that --webhook names.
type WebhookList struct {
	Webhooks []webhook.Status `json:"webhooks"`
}

// Skip is the body that gives up on an event.
type Skip struct {
	Event string `json:"event" doc:"The endpoint's next_event."`
}

// Rotation is the body that replaces an endpoint's secret.
type Rotation struct {
	OverlapSeconds *float64 `json:"overlap_seconds,omitempty" minimum:"0" maximum:"2592000" doc:"Default: a day."`
}

// NewSecret is shown only once.
type NewSecret struct {
	Secret string `json:"secret"`
}

// DefaultOverlap is how long a replaced secret goes on signing.
const DefaultOverlap = 24 * time.Hour

func (s *sidecar) addWebhookRoutes(api huma.API) {
	order := func(name, summary string) huma.Operation {
		return huma.Operation{
			OperationID: name + "-webhook", Method: http.MethodPost,
			Path: "/v1/webhooks/{id}/" + name, Summary: summary,
		}
	}
	list := huma.Operation{
		OperationID: "list-webhooks", Method: http.MethodGet, Path: "/v1/webhooks",
		Summary: "See how each webhook is doing",
	}
	route(s, api, list, func(context.Context, *struct{}) (*body[WebhookList], error) { return s.listWebhooks(nil) })
	route(s, api, order("resume", "Try a failing or disabled webhook again now"),
		func(_ context.Context, in *WebhookPath) (*body[WebhookList], error) {
			return s.listWebhooks(s.outbox.Resume(in.ID))
		})
	route(s, api, order("skip", "Give up on the event that a webhook does not take"), s.skipEvent)
	route(s, api, order("rotate", "Give a webhook a new secret of its own"), s.rotateSecret)
}

func (s *sidecar) listWebhooks(failed error) (*body[WebhookList], error) {
	endpoints, err := s.outbox.Endpoints()
	return &body[WebhookList]{WebhookList{endpoints}}, cmp.Or(failed, err)
}

type skipRequest struct {
	WebhookPath
	Body Skip
}

func (s *sidecar) skipEvent(_ context.Context, in *skipRequest) (*body[WebhookList], error) {
	err := s.outbox.Skip(in.ID, in.Body.Event)
	if err == nil {
		s.Log.Warn().Str("webhook", in.ID).Str("event", in.Body.Event).Msg("skipped an event on request")
	}
	return s.listWebhooks(err)
}

type rotateRequest struct {
	WebhookPath
	Idempotent
	Body *Rotation
}

func (s *sidecar) rotateSecret(_ context.Context, in *rotateRequest) (*body[NewSecret], error) {
	s.rotating.Lock()
	defer s.rotating.Unlock()
	overlap := DefaultOverlap
	if in.Body != nil && in.Body.OverlapSeconds != nil {
		overlap = time.Duration(*in.Body.OverlapSeconds * float64(time.Second))
	}
	// The key is stored last. A kill before that leaves a secret that nobody was told, and a repeat replaces it.
	var secret string
	_, repeated, err := usedKeys.Read(s.db, in.Key)
	if err == nil && !repeated {
		if secret, err = s.outbox.Rotate(in.ID, overlap); err == nil {
			s.Log.Info().Str("webhook", in.ID).Stringer("overlap", overlap).Msg("gave a webhook a new secret")
		}
	}
	if err == nil {
		secret, err = once(s, in.Key, "rotate "+in.ID, overlap, secret)
	}
	return &body[NewSecret]{NewSecret{secret}}, err
}
