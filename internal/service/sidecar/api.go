package sidecar

import (
	"context"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	bolt "go.etcd.io/bbolt"
	"golang.org/x/time/rate"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

const (
	maxBodyBytes = 64 << 10
	maxBulkBytes = 16 << 20
)

func (s *sidecar) routes() http.Handler {
	mux := http.NewServeMux()
	web.AddHealth(mux, func() error { return s.conn.Problem() })
	s.registerMetrics(web.AddMetrics(mux))

	config := huma.DefaultConfig(fmt.Sprintf("jointlot %s sidecar", s.role), s.Version)
	// No documentation page, which would load scripts from outside, and no links in bodies.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Transformers = []huma.Transformer{hideValues}
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	config.Security = []map[string][]string{{"token": {}}}
	config.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaName)
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[solver.Cents](), reflect.TypeFor[float64]())
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[protocol.Day](), reflect.TypeFor[string]())
	config.Components.Schemas.RegisterTypeAlias(
		reflect.TypeFor[solver.PriceList](), reflect.TypeFor[[]solver.PriceBreak]())
	api := humago.New(itemRouter{mux}, config)
	s.addItemRoutes(api)
	s.addPartnerRoutes(api)
	s.addNegotiationRoutes(api)
	s.addMoveRoutes(api)
	s.addBulkMoveRoute(api)
	s.addCurveRoute(api)
	s.addCallerRoute(api)
	s.addAgreementRoutes(api)
	s.addWebhookRoutes(api)
	route(s, api, huma.Operation{
		OperationID: "get-status", Method: http.MethodGet, Path: "/v1/status", Summary: "See how the sidecar is doing",
	}, s.getStatus)
	route(s, api, huma.Operation{
		OperationID: "copy-store", Method: http.MethodPost, Path: "/v1/store-copy", Hidden: true,
	}, s.copyStore)
	api.OpenAPI().Webhooks = map[string]*huma.PathItem{"negotiation": {Post: &huma.Operation{
		Summary: "A proposal or an outcome, signed to the Standard Webhooks scheme", RequestBody: jsonBody[Event](api),
		Responses: map[string]*huma.Response{
			"2XX": {Description: "Taken. 410 disables the endpoint, and anything else is retried."},
		},
	}}}
	api.OpenAPI().Webhooks["agreement"] = &huma.PathItem{Post: &huma.Operation{
		Summary: "An agreement's notice, end, drift or statement", RequestBody: jsonBody[NoticeEvent](api),
		Responses: api.OpenAPI().Webhooks["negotiation"].Post.Responses,
	}}
	return promhttp.InstrumentHandlerCounter(s.metrics.requests, s.guard(mux))
}

// itemRouter lets an item take the rest of the path. As one segment, the item "/" would be mistaken for a final slash.
type itemRouter struct{ *http.ServeMux }

func (r itemRouter) HandleFunc(pattern string, handler func(http.ResponseWriter, *http.Request)) {
	prefix, takesItem := strings.CutSuffix(pattern, "{item}")
	if !takesItem {
		r.ServeMux.HandleFunc(pattern, handler)
		return
	}
	r.ServeMux.HandleFunc(prefix+"{item...}", func(w http.ResponseWriter, request *http.Request) {
		if request.PathValue("item") == "" {
			writeProblem(w, http.StatusNotFound, noSuchRoute)
			return
		}
		handler(w, request)
	})
}

// schemaName keeps apart the types that have the same Go name.
func schemaName(t reflect.Type, hint string) string {
	if t == reflect.TypeFor[protocol.Agreement]() || t == reflect.TypeFor[*protocol.Agreement]() {
		return "SignedAgreement"
	}
	if t == reflect.TypeFor[protocol.Statement]() {
		return "SignedStatement"
	}
	if t == reflect.TypeFor[webhook.Status]() {
		return "WebhookStatus"
	}
	return huma.DefaultSchemaNamer(t, hint)
}

func jsonBody[T any](api huma.API) *huma.RequestBody {
	schema := api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")
	return &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: schema}}}
}

// guard checks the token, the rate and the right, and answers unknown routes as problems too.
func (s *sidecar) guard(mux *http.ServeMux) http.Handler {
	limiter := rate.NewLimiter(rate.Limit(s.RateLimit), s.RateLimit)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		holder, known := s.identify(r)
		_, pattern := mux.Handler(r)
		switch path := r.URL.Path; {
		case pattern != "" && (path == "/healthz" || path == "/readyz" || strings.HasPrefix(path, "/openapi")):
			mux.ServeHTTP(w, r)
		case !known:
			w.Header().Set("WWW-Authenticate", "Bearer")
			writeProblem(w, http.StatusUnauthorized,
				"send the header \"Authorization: Bearer\" with the token in the folder's api-token, or a named one")
		case !limiter.Allow(): // after the token, so that strangers cannot use the allowance up
			w.Header().Set("Retry-After", "1")
			writeProblem(w, http.StatusTooManyRequests,
				fmt.Sprintf("the limit is %d requests a second (--rate-limit)", s.RateLimit))
		case pattern == "":
			refuseRoute(mux, w, r)
		case !holder.Right.Includes(rightFor(r.Method, pattern)):
			writeProblem(w, http.StatusForbidden, whyForbidden(holder))
		default:
			r.Header.Set("Content-Type", "application/json") // whatever curl -d claims
			mux.ServeHTTP(w, actingAs(holder, r))
		}
	})
}

const noSuchRoute = "there is no such route; /openapi.json lists them"

func refuseRoute(mux *http.ServeMux, w http.ResponseWriter, r *http.Request) {
	for _, method := range []string{http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete} {
		probe := r.Clone(r.Context())
		probe.Method = method
		if _, pattern := mux.Handler(probe); pattern != "" {
			w.Header().Add("Allow", method)
		}
	}
	if allowed := w.Header().Values("Allow"); len(allowed) > 0 {
		writeProblem(w, http.StatusMethodNotAllowed, "this route takes "+strings.Join(allowed, ", "))
		return
	}
	writeProblem(w, http.StatusNotFound, noSuchRoute)
}

// body is a response that has nothing but a JSON body.
type body[T any] struct{ Body T }

// route registers a handler whose errors are translated into problems.
func route[In, Out any](
	s *sidecar, api huma.API, operation huma.Operation, handle func(context.Context, *In) (*Out, error),
) {
	if operation.MaxBodyBytes == 0 {
		operation.MaxBodyBytes = maxBodyBytes
	}
	operation.BodyReadTimeout = time.Minute
	huma.Register(api, operation, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, s.problem(err)
		}
		return out, nil
	})
}

// copyStore serves "jointlot backup". The copy stays in the folder, because the
// store may hold a partner's disclosed sheet, which must not pass through the API.
func (s *sidecar) copyStore(context.Context, *struct{}) (*body[struct{}], error) {
	file, err := store.Replace(s.Folder.Path(folder.StoreCopyFile), 0o600)
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	if err := s.db.View(func(tx *bolt.Tx) error { _, err := tx.WriteTo(file); return err }); err != nil {
		return nil, err
	}
	return &body[struct{}]{}, file.Commit()
}
