package main

import (
	"io"
	"strings"
	"testing"
)

func TestNonsenseForfeitsWithItsCause(t *testing.T) {
	for line, cause := range map[string]string{
		`hello`:                         `wrote "hello", which is not a JSON object`,
		`null`:                          "not a JSON object",
		`{"type":"haggle"}`:             `the type "haggle"`,
		`{"type":"accept"}`:             "does not name its round",
		`{"type":"accept","round":4}`:   "answered round 4 in round 0",
		`{"type":"accept","rnd":0}`:     `unknown field "rnd"`,
		`{"type":"accept","round":"0"}`: "wrong kind of value for round",
		`{"type":"accept","round":0,"terms":[{"gain":1}]}`:                      "must name one package",
		`{"type":"counter","round":0}`:                                          "holds 1 to 8 packages",
		`{"type":"counter","round":0,"terms":[{}]}`:                             "neither side_payment nor gain",
		`{"type":"counter","round":0,"terms":[{"side_payment":0}]}`:             "below its minimum",
		`{"type":"counter","round":0,"terms":[{"gain":1e300}]}`:                 "above 1e13",
		`{"type":"counter","round":0,"terms":[{"shipment_size":300,"gain":1}]}`: "changes the payment only",
		`{"type":"counter","round":0,"terms":[{"shipment_size":-1,"gain":1}]}`:  "the size -1 is not allowed",
	} {
		t.Setenv("SAY", line)
		var said strings.Builder
		status := run(t.Context(), []string{
			"tournament", "--buyer-strategy=exec:bot say", "--vendor-strategy=accept", "--runs=1",
		}, io.Discard, &said)
		if status != exitRan || !strings.Contains(said.String(), "the buyer forfeits") ||
			!strings.Contains(said.String(), cause) {
			t.Errorf("%s: status %d, %s", line, status, &said)
		}
	}
}
