package sales_test

import (
	"errors"
	"math"
	"testing"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
)

func FuzzReadDeliveries(f *testing.F) {
	f.Add("Date,SKU,Supplier,Qty\n2026-03-03,a,mill,25\n13/3/26 10:00,a,mill,(5)\n")
	f.Add(`[{"date":"2027-01-04","item":"a","quantity":3,"partner":"mill"}]`)
	f.Add("date,item,quantity\n")
	f.Fuzz(func(t *testing.T, content string) {
		found, err := sales.ReadDeliveries(read.FromBytes("body", []byte(content)), sales.Options{})
		if _, isInputs := errors.AsType[read.Problems](err); err != nil {
			if !isInputs {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		for _, one := range found.Items {
			for _, d := range one.Days {
				if math.IsNaN(d.Units) || math.IsInf(d.Units, 0) || d.Day <= 0 || d.Day < found.First ||
					d.Day > found.Last {
					t.Errorf("got %+v, in a file from %s to %s", d, found.First, found.Last)
				}
			}
		}
	})
}
