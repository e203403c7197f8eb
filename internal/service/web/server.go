package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"
)

// Listener is a bound HTTP address.
type Listener struct {
	net.Listener
	// URL reaches it from this machine.
	URL string
}

// Listen binds the address that a flag gave, with TLS where the rule asks for it.
func Listen(flag, address string, security Security) (*Listener, error) {
	config, err := security.ServerTLS(flag, address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	bound := *listener.Addr().(*net.TCPAddr)
	if bound.IP.IsUnspecified() {
		bound.IP = net.IPv4(127, 0, 0, 1)
	}
	if config != nil {
		return &Listener{tls.NewListener(listener, config), "https://" + bound.String()}, nil
	}
	return &Listener{listener, "http://" + bound.String()}, nil
}

// OtherURLs lists this machine's own IPv4 addresses, if the listener is bound to all of them.
func (l *Listener) OtherURLs() (urls []string) {
	addresses, _ := net.InterfaceAddrs() // they are only a hint
	for _, address := range addresses {
		own, isIP := address.(*net.IPNet)
		if isIP && own.IP.To4() != nil && own.IP.IsGlobalUnicast() && l.Addr().(*net.TCPAddr).IP.IsUnspecified() {
			urls = append(urls, strings.Replace(l.URL, "127.0.0.1", own.IP.String(), 1))
		}
	}
	return urls
}

// Serve answers requests until ctx ends, and then lets those under way finish.
func (l *Listener) Serve(ctx context.Context, handler http.Handler, log zerolog.Logger) error {
	server := &http.Server{
		Handler: handler, ErrorLog: stdlog.New(log, "", 0), MaxHeaderBytes: 32 << 10,
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(l) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	patience, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := server.Shutdown(patience); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

// AddHealth serves /healthz, which says that the process runs, and /readyz, which says what keeps it from its work.
func AddHealth(mux *http.ServeMux, problem func() error) {
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := problem(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
}

// AddMetrics serves /metrics, and returns the registry behind it.
func AddMetrics(mux *http.ServeMux) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	return registry
}
