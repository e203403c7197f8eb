package sidecar

import (
	"strings"
	"testing"
)

func TestAFileWithNoDeliveriesReplacesOnlyTheDaysThatAreNamed(t *testing.T) {
	m := newMill(t, nil)
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	const header, replace = "date,item,quantity\n", "PUT /v1/deliveries?replace=true&complete_through=2025-03-31"
	m.expect(200, "PUT /v1/deliveries", header+"2025-01-15,widget,400\n2025-02-15,widget,400\n")
	if got := m.expect(200, replace, header); !strings.Contains(got, `"removed":0`) {
		t.Fatalf("with no first day: %s", got)
	}
	if got := m.expect(200, replace+"&complete_from=2025-02-01", header); !strings.Contains(got, `"removed":1`) {
		t.Errorf("from February on: %s", got)
	}
}
