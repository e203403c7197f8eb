package web

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/jointlot/jointlot/internal/read"
)

// Probe fails unless the URL answers 200 within three seconds.
func Probe(ctx context.Context, url string, security Security) error {
	trust, err := security.ClientTLS()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return read.Place{Field: "URL"}.Errorf("%v", err)
	}
	client := &http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{TLSClientConfig: trust}}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", url, response.Status)
	}
	return nil
}
