package export_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/internal/testnet"
)

func TestOfAgreementsThatBeginAtOnceTheOneThatReplacedTheOthersIsSettled(t *testing.T) {
	const header = "id,superseded_by,item,buyer,vendor,shipment_size,side_payment,discount_per_unit,demand," +
		"valid_from,valid_until,round,version,buyer_signature,vendor_signature\n"
	successors := map[string]string{"a": "b", "b": "c.mill"}
	for _, order := range []string{"abc", "acb", "bac", "bca", "cab", "cba"} {
		file := header
		for id := range strings.SplitSeq(order, "") {
			file += fmt.Sprintf("%s,%s,widget,shop,mill,400,1000,1,1000,"+
				"2025-01-01T00:00:00Z,2026-01-01T00:00:00Z,0,1,AA==,AA==\n", id, successors[id])
		}
		agreements := testnet.Must(export.ReadAgreements(read.FromBytes("agreements.csv", []byte(file))))
		delivered := testnet.Must(sales.ReadDeliveries(read.FromBytes("deliveries.csv",
			[]byte("date,item,quantity\n2025-01-15,widget,400\n2025-06-10,widget,400\n")), sales.Options{}))
		rows, _, err := testnet.Must(export.NewBooks(agreements, delivered)).Statements(0, 0)
		if err != nil || len(rows) != 1 || rows[0].Agreement != "c" {
			t.Errorf("in the order %s: got %+v, %v", order, rows, err)
		}
	}
}
